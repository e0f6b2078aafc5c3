<?xml version="1.0" encoding="UTF-8"?>
<!-- Lattice iCE40, with the sizes in Project IceStorm's database. Each LUT, flip-flop and carry counts as
     a logic cell here; the family's packing then takes off those that share one, and counts the tiles.
     The costs are relative guesses, not prices. See docs/parts.md. -->
<library name="ice40" family="ice40">
  <cell type="SB_LUT4" resource="lc"/>
  <cell type="SB_CARRY" resource="lc"/>
  <cell type="SB_DFF*" resource="lc"/>
  <cell type="SB_RAM40_4K*" resource="bram"/>
  <cell type="ICESTORM_LC" resource="lc"/>
  <cell type="ICESTORM_RAM" resource="bram"/>
  <cell type="SB_MAC16" resource="dsp"/>
  <cell type="SB_SPRAM256KA" resource="spram"/>
  <cell type="SB_PLL40_*" resource="pll"/>
  <cell type="SB_PLL40_*" resource="lc" count="3"/>
  <cell type="SB_GB" resource="gb"/>
  <cell type="SB_GB_IO" resource="gb"/>
  <cell type="SB_PLL40_*" resource="gb"/>
  <cell type="SB_PLL40_2*" resource="gb"/>
  <cell type="SB_[HL]FOSC" resource="gb"/>
  <cell type="SB_HFOSC" resource="hfosc"/>
  <cell type="SB_LFOSC" resource="lfosc"/>
  <cell type="SB_RGBA_DRV" resource="rgb"/>
  <cell type="SB_LEDDA_IP" resource="pwm"/>
  <cell type="SB_I2C" resource="i2c"/>
  <cell type="SB_SPI" resource="spi"/>
  <cell type="SB_WARMBOOT" resource="warmboot"/>
  <cell type="SB_IO"/>
  <cell type="SB_IO_OD"/>
  <cell type="SB_IO_I3C"/>
  <cell type="SB_FILTER_50NS"/>
  <cell type="GND"/>
  <cell type="VCC"/>
  <cell type="$_TBUF_"/>
  <cell type="bufif[01]"/>
  <cell type="$scopeinfo"/>

  <primitive types="SB_LUT4" kind="logic" outputs="O" contents="LUT_INIT" site="BEL"/>
  <primitive types="SB_CARRY" kind="logic" outputs="CO" dedicated="CO" needs="CI"/>
  <primitive types="SB_DFF*" kind="flip-flop" outputs="Q" clocks="C" enables="E" resets="R S" site="BEL"/>
  <primitive types="ICESTORM_LC" outputs="O LO COUT" clocks="CLK" resets="SR" dedicated="LO COUT" site="BEL"/>
  <primitive types="ICESTORM_RAM" kind="registered" outputs="RDATA_*" clocks="[RW]CLK" site="BEL"/>
  <primitive types="SB_RAM40_4K*" kind="registered" outputs="RDATA" clocks="[RW]CLK [RW]CLKN" site="BEL"
             contents-file="INIT_FILE"/>
  <primitive types="SB_SPRAM256KA" kind="registered" outputs="DATAOUT" clocks="CLOCK" site="BEL"/>
  <primitive types="SB_MAC16" outputs="O CO ACCUMCO SIGNEXTOUT" clocks="CLK" resets="[IO]RST*"
             dedicated="ACCUMCO SIGNEXTOUT" site="BEL" sited="ACCUMCO SIGNEXTOUT"/>
  <primitive types="SB_GB" kind="buffer" outputs="GLOBAL_BUFFER_OUTPUT"/>
  <primitive types="SB_IO SB_GB_IO" kind="buffer" outputs="D_IN_[01] GLOBAL_BUFFER_OUTPUT" inouts="PACKAGE_PIN"
             pads="PACKAGE_PIN" clocks="INPUT_CLK OUTPUT_CLK"/>
  <primitive types="SB_PLL40_*" outputs="PLLOUT* LOCK SDO" pads="PACKAGEPIN"
             clocks="PACKAGEPIN REFERENCECLK SCLK" resets="RESETB" site="BEL"/>
  <primitive types="SB_IO_OD SB_IO_I3C" outputs="D_IN_[01] DIN[01]" inouts="PACKAGE_PIN PACKAGEPIN"
             pads="PACKAGE_PIN PACKAGEPIN" clocks="*PUT_CLK *PUTCLK" unbuildable="use an SB_IO"/>
  <primitive types="SB_FILTER_50NS" outputs="FILTEROUT" unbuildable="filter the signal in logic"/>
  <primitive types="SB_[HL]FOSC" outputs="CLK[HL]F"/>
  <primitive types="SB_RGBA_DRV" outputs="RGB[012]" pads="RGB[012]"/>
  <primitive types="SB_LEDDA_IP" kind="registered" outputs="PWMOUT? LEDDON" clocks="LEDDCLK"/>
  <primitive types="SB_I2C" clocks="SBCLKI" site="BUS_ADDR74=0b0001|0b0011"
             outputs="SBDATO? SBACKO *IRQ *WKUP SCLO SCLOE SDAO SDAOE"/>
  <primitive types="SB_SPI" clocks="SBCLKI" site="BUS_ADDR74=0b0000|0b0010"
             outputs="SBDATO? SBACKO *IRQ *WKUP SO SOE MO MOE SCKO SCKOE MCSNO*"/>
  <primitive types="SB_WARMBOOT" serves="*"/>
  <primitive types="GND VCC" kind="constant" outputs="Y"/>
  <primitive types="$_TBUF_" kind="tristate" outputs="Y"/>
  <primitive types="$print $check $assert $assume $cover $live $fair $scopeinfo $specify[23] $specrule"
             kind="skipped"/>

  <device name="iCE40HX1K-VQ100" cost="1.0" pins="72" reserved-pins="6" max-use="0.85">
    <resource name="lc" count="1280"/>
    <resource name="tile" count="160"/>
    <resource name="bram" count="16" max-use="1"/>
    <resource name="gb" count="8" max-use="1"/>
    <resource name="warmboot" count="1" max-use="1"/>
  </device>
  <device name="iCE40HX1K-TQ144" cost="1.2" pins="96" reserved-pins="8" max-use="0.85">
    <resource name="lc" count="1280"/>
    <resource name="tile" count="160"/>
    <resource name="bram" count="16" max-use="1"/>
    <resource name="pll" count="1" max-use="1"/>
    <resource name="gb" count="8" max-use="1"/>
    <resource name="warmboot" count="1" max-use="1"/>
  </device>
  <device name="iCE40UP5K-SG48" cost="1.5" pins="39" reserved-pins="9" max-use="0.85">
    <resource name="lc" count="5280"/>
    <resource name="tile" count="660"/>
    <resource name="bram" count="30" max-use="1"/>
    <resource name="dsp" count="8" max-use="1"/>
    <resource name="spram" count="4" max-use="1"/>
    <resource name="pll" count="1" max-use="1"/>
    <resource name="hfosc" count="1" max-use="1"/>
    <resource name="lfosc" count="1" max-use="1"/>
    <resource name="rgb" count="1" max-use="1"/>
    <resource name="pwm" count="1" max-use="1"/>
    <resource name="i2c" count="2" max-use="1"/>
    <resource name="spi" count="2" max-use="1"/>
    <resource name="gb" count="8" max-use="1"/>
    <resource name="warmboot" count="1" max-use="1"/>
  </device>
  <device name="iCE40HX8K-CT256" cost="2.6" pins="206" reserved-pins="12" max-use="0.85">
    <resource name="lc" count="7680"/>
    <resource name="tile" count="960"/>
    <resource name="bram" count="32" max-use="1"/>
    <resource name="pll" count="2" max-use="1"/>
    <resource name="gb" count="8" max-use="1"/>
    <resource name="warmboot" count="1" max-use="1"/>
  </device>
</library>
