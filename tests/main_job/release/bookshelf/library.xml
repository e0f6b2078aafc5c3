<library name="boxes">
  <cell type="*" resource="area"/>
  <device name="box" cost="2" pins="8"><resource name="area" count="4"/></device>
</library>
