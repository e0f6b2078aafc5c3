<!-- From the chip database of Project IceStorm (ISC licence). -->
<package name="iCE40UP5K-SG48" family="ice40" die="up5k" footprint="sg48" clock="20 44 37 35" config="14 17 15
    16" open-drain="39 40 41">
  <bank name="0" pins="39 40 41 42/38 43/36 35 37/34 32/31 28 26/27 23/25"/>
  <bank name="1" pins="6 9 10 11 12/21 13/20 19 18 14/17 15/16"/>
  <bank name="2" pins="46 47/44 48/45 2 4/3"/>
  <kind name="lvds-input" banks="0 1 2"/>
  <needs cell="SB_GB_IO" port="PACKAGE_PIN" pins="20 44 37 35"/>
  <needs cell="SB_PLL40_*PAD" port="PACKAGEPIN" pins="35"/>
  <needs cell="SB_RGBA_DRV" port="RGB0" pins="39"/>
  <needs cell="SB_RGBA_DRV" port="RGB1" pins="40"/>
  <needs cell="SB_RGBA_DRV" port="RGB2" pins="41"/>
  <needs cell="SB_IO_OD" port="PACKAGEPIN" pins="39 40 41"/>
  <needs cell="SB_IO_I3C" port="PACKAGE_PIN" pins="23 25"/>
  <blocks cell="SB_PLL40_*" pins="35"/>
  <blocks cell="SB_PLL40_2*" pins="37"/>
</package>
