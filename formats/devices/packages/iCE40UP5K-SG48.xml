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
  <beside sites="46=X5/Y1/lc0 47=X5/Y1/lc1 44=X5/Y1/lc2 48=X7/Y1/lc0 45=X7/Y1/lc1 2=X7/Y1/lc2 4=X9/Y1/lc0
      3=X9/Y1/lc1 6=X13/Y1/lc0 9=X15/Y1/lc0 10=X15/Y1/lc1 11=X17/Y1/lc0 12=X17/Y1/lc1 21=X17/Y1/lc2
      13=X20/Y1/lc0 20=X20/Y1/lc1 19=X20/Y1/lc2 18=X22/Y1/lc0 14=X22/Y1/lc1 17=X22/Y1/lc2 15=X24/Y1/lc0
      16=X24/Y1/lc1 39=X4/Y30/lc0 40=X4/Y30/lc1 41=X7/Y30/lc0 42=X7/Y30/lc1 38=X7/Y30/lc2 43=X9/Y30/lc0
      36=X9/Y30/lc1 35=X12/Y30/lc0 37=X12/Y30/lc1 34=X12/Y30/lc2 32=X16/Y30/lc0 31=X16/Y30/lc1 28=X16/Y30/lc2
      26=X18/Y30/lc0 27=X18/Y30/lc1 23=X18/Y30/lc2 25=X18/Y30/lc3"/>
  <link-buffers sites="X12/Y0/gb X13/Y0/gb" unless="SB_PLL40_* SB_GB_IO SB_LFOSC"/>
</package>
