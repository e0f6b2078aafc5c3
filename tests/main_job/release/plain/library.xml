<library name="pairs">
  <cell type="$lut" resource="lut"/>
  <cell type="$latch"/>
  <device name="pair" cost="1.5" pins="12"><resource name="lut" count="2"/></device>
</library>
