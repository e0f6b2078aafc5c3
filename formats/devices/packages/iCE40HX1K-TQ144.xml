<!-- From the chip database of Project IceStorm (ISC licence). -->
<package name="iCE40HX1K-TQ144" family="ice40" die="hx1k" footprint="tq144" clock="93 21 128 50 20 94 49 129"
    config="67 68 70 71">
  <bank name="0" pins="144/143 142/141 139/138 137/136 135/134 129 128/122 121/120 119/118 117/116 115/114
      113/112"/>
  <bank name="1" pins="73/74 75/76 78 79/80 81/87 88/90 91/93 94/95 96/97 98/99 101/102 104/105 106/107"/>
  <bank name="2" pins="37/38 39/41 42/43 44/45 47/48 52/49 50/56 58/60 61/62 63/64"/>
  <bank name="3" pins="34/33 32/31 29/28 26/25 24/23 22/21 20/19 12/11 10/9 8/7 4/3 2/1"/>
  <bank name="SPI" pins="67/68 70/71"/>
  <kind name="lvds-input" banks="3"/>
  <needs cell="SB_GB_IO" port="PACKAGE_PIN" pins="93 21 128 50 20 94 49 129"/>
  <needs cell="SB_PLL40_*PAD" port="PACKAGEPIN" pins="49"/>
  <blocks cell="SB_PLL40_*" pins="49"/>
  <blocks cell="SB_PLL40_2*" pins="50"/>
  <link-buffers sites="X6/Y0/gb X7/Y0/gb" unless="SB_PLL40_* SB_GB_IO"/>
</package>
