<!-- From the chip database of Project IceStorm (ISC licence). -->
<package name="iCE40HX1K-VQ100" family="ice40" die="hx1k" footprint="vq100" clock="62 15 89 34 13 63 33 90"
    config="45 46 48 49">
  <bank name="0" pins="100 99 97 96/95 94/93 91/90 89 87/86 85/83 82/81 80 79/78"/>
  <bank name="1" pins="51 52/53 54/56 57/59 60/62 63 64/65 66 68/69 71/72 73/74"/>
  <bank name="2" pins="26/27 28/29 30 36/33 34/37 40 41/42"/>
  <bank name="3" pins="25/24 21/20 19/18 16/15 13/12 10/9 8/7 4/3 2/1"/>
  <bank name="SPI" pins="45/46 48/49"/>
  <kind name="lvds-input" banks="3"/>
  <needs cell="SB_GB_IO" port="PACKAGE_PIN" pins="62 15 89 34 13 63 33 90"/>
  <link-buffers sites="X6/Y0/gb X7/Y0/gb" unless="SB_PLL40_* SB_GB_IO"/>
</package>
