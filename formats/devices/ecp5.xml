<?xml version="1.0" encoding="UTF-8"?>
<!-- Lattice ECP5, with the sizes in Project Trellis's database. The family's packing adds the LUTs that
     lead into and out of a carry chain, and counts the tiles.
     The costs are relative guesses, not prices. See docs/parts.md. -->
<library name="ecp5" family="ecp5">
  <cell type="LUT[2-4]" resource="lut"/>
  <cell type="INV" resource="lut"/>
  <cell type="ROM16X1A" resource="lut"/>
  <cell type="CCU2C" resource="lut" count="2"/>
  <cell type="TRELLIS_DPR16X4" resource="lut" count="6"/>
  <cell type="[DS]PR16X4C" resource="lut" count="6"/>
  <cell type="TRELLIS_FF" resource="ff"/>
  <cell type="FD1[PS]3[ABDIJ][XY]" resource="ff"/>
  <cell type="DP16KD" resource="bram"/>
  <cell type="PDPW16KD" resource="bram"/>
  <cell type="MULT18X18D" resource="dsp"/>
  <cell type="EHXPLLL" resource="pll"/>
  <cell type="DCCA" resource="gb"/>
  <cell type="DCSC" resource="gb"/>
  <cell type="OSCG" resource="osc"/>
  <cell type="JTAGG" resource="jtag"/>
  <cell type="USRMCLK" resource="mclk"/>
  <cell type="CLKDIVF" resource="clkdiv"/>
  <cell type="PFUMX"/>
  <cell type="L6MUX21"/>
  <cell type="ALU54B"/>
  <cell type="TRELLIS_IO"/>
  <cell type="IB"/>
  <cell type="IBP[UD]"/>
  <cell type="OB"/>
  <cell type="OBZ*"/>
  <cell type="BB"/>
  <cell type="BBP[UD]"/>
  <cell type="[IO]LVDS"/>
  <cell type="[IO]FS1P3?X"/>
  <cell type="[IO]DDRX[12]F"/>
  <cell type="[IO]DDR71B"/>
  <cell type="DELAY[FG]"/>
  <cell type="ECLKSYNCB"/>
  <cell type="GSR"/>
  <cell type="SGSR"/>
  <cell type="PUR"/>
  <cell type="VHI"/>
  <cell type="VLO"/>
  <cell type="$_TBUF_"/>
  <cell type="bufif[01]"/>
  <cell type="$scopeinfo"/>

  <primitive types="LUT[2-4]" kind="logic" outputs="Z" contents="INIT"/>
  <primitive types="ROM16X1A" kind="logic" outputs="DO0" contents="INITVAL"/>
  <primitive types="INV" kind="logic" outputs="Z"/>
  <primitive types="CCU2C" kind="logic" outputs="S0 S1 COUT" dedicated="COUT" contents="INIT0"/>
  <primitive types="PFUMX" kind="logic" outputs="Z" dedicated="ALUT BLUT"/>
  <primitive types="L6MUX21" kind="logic" outputs="Z" dedicated="D0 D1"/>
  <primitive types="TRELLIS_FF" kind="flip-flop" outputs="Q" clocks="CLK" enables="CE" resets="LSR"/>
  <primitive types="FD1[PS]3[ABDIJ][XY]" kind="flip-flop" outputs="Q" clocks="CK" enables="SP" resets="CD PD"/>
  <primitive types="TRELLIS_DPR16X4 [DS]PR16X4C" outputs="DO DO[0-3]" clocks="WCK CK"/>
  <primitive types="DP16KD PDPW16KD" kind="registered" outputs="DO*" clocks="CLK[ABRW]" resets="RST*"/>
  <primitive types="MULT18X18D" outputs="P* RO* SRO* SIGNEDP" clocks="CLK?" resets="RST?" dedicated="RO* SRO*"/>
  <primitive types="ALU54B" outputs="R[0-9]* CO* EQ* OVER UNDER OVERUNDER SIGNEDR" clocks="CLK?" resets="RST?"
             dedicated="A[0-9]* B[0-9]* MA* MB* CIN* CFB* SIGNEDI? SIGNEDCIN"/>
  <primitive types="EHXPLLL" outputs="CLKO* LOCK INTLOCK REFCLK CLKINTFB" clocks="CLKI CLKFB" resets="RST"/>
  <primitive types="DCCA" kind="buffer" outputs="CLKO" clocks="CLKI"/>
  <primitive types="DCSC" outputs="DCSOUT" clocks="CLK[01]"/>
  <primitive types="CLKDIVF" outputs="CDIVX" clocks="CLKI" resets="RST"/>
  <primitive types="ECLKSYNCB" outputs="ECLKO" clocks="ECLKI"/>
  <primitive types="OSCG" outputs="OSC"/>
  <primitive types="JTAGG" outputs="TDO JTDI JTCK JRTI? JSHIFT JUPDATE JRSTN JCE?"/>
  <primitive types="USRMCLK" outputs="USRMCLKO" clocks="USRMCLKI"/>
  <primitive types="GSR SGSR PUR" clocks="CLK" resets="GSR PUR"/>
  <primitive types="TRELLIS_IO BB BBP[UD]" kind="buffer" outputs="O" inouts="B" pads="B"/>
  <primitive types="IB IBP[UD]" kind="buffer" outputs="O" pads="I"/>
  <primitive types="ILVDS" kind="buffer" outputs="Z" pads="A AN"/>
  <primitive types="OB OBZ*" outputs="O" pads="O"/>
  <primitive types="OLVDS" outputs="Z ZN" pads="Z ZN"/>
  <primitive types="IFS1P3?X IDDRX[12]F IDDR71B" kind="registered" outputs="Q Q?" clocks="[SE]CLK"
             resets="RST CD PD" dedicated="D"/>
  <primitive types="OFS1P3?X ODDRX[12]F ODDR71B" kind="registered" outputs="Q" clocks="[SE]CLK"
             resets="RST CD PD" dedicated="Q"/>
  <primitive types="DELAY[FG]" outputs="Z CFLAG" dedicated="A"/>
  <primitive types="VHI VLO" kind="constant" outputs="Z"/>
  <primitive types="$_TBUF_" kind="tristate" outputs="Y"/>

  <device name="LFE5U-25F-CABGA381" cost="1.0" pins="197" reserved-pins="21" max-use="0.8">
    <resource name="lut" count="24288"/>
    <resource name="ff" count="24288"/>
    <resource name="tile" count="3036"/>
    <resource name="bram" count="56" max-use="1"/>
    <resource name="dsp" count="28" max-use="1"/>
    <resource name="pll" count="2" max-use="1"/>
    <resource name="gb" count="16" max-use="1"/>
    <resource name="osc" count="1" max-use="1"/>
    <resource name="jtag" count="1" max-use="1"/>
    <resource name="mclk" count="1" max-use="1"/>
    <resource name="clkdiv" count="4" max-use="1"/>
  </device>
  <device name="LFE5U-45F-CABGA381" cost="1.9" pins="203" reserved-pins="21" max-use="0.8">
    <resource name="lut" count="43848"/>
    <resource name="ff" count="43848"/>
    <resource name="tile" count="5481"/>
    <resource name="bram" count="108" max-use="1"/>
    <resource name="dsp" count="72" max-use="1"/>
    <resource name="pll" count="4" max-use="1"/>
    <resource name="gb" count="16" max-use="1"/>
    <resource name="osc" count="1" max-use="1"/>
    <resource name="jtag" count="1" max-use="1"/>
    <resource name="mclk" count="1" max-use="1"/>
    <resource name="clkdiv" count="4" max-use="1"/>
  </device>
  <device name="LFE5U-85F-CABGA381" cost="3.2" pins="205" reserved-pins="21" max-use="0.8">
    <resource name="lut" count="83640"/>
    <resource name="ff" count="83640"/>
    <resource name="tile" count="10455"/>
    <resource name="bram" count="208" max-use="1"/>
    <resource name="dsp" count="156" max-use="1"/>
    <resource name="pll" count="4" max-use="1"/>
    <resource name="gb" count="16" max-use="1"/>
    <resource name="osc" count="1" max-use="1"/>
    <resource name="jtag" count="1" max-use="1"/>
    <resource name="mclk" count="1" max-use="1"/>
    <resource name="clkdiv" count="4" max-use="1"/>
  </device>
  <device name="LFE5U-85F-CABGA756" cost="4.0" pins="365" reserved-pins="21" max-use="0.8">
    <resource name="lut" count="83640"/>
    <resource name="ff" count="83640"/>
    <resource name="tile" count="10455"/>
    <resource name="bram" count="208" max-use="1"/>
    <resource name="dsp" count="156" max-use="1"/>
    <resource name="pll" count="4" max-use="1"/>
    <resource name="gb" count="16" max-use="1"/>
    <resource name="osc" count="1" max-use="1"/>
    <resource name="jtag" count="1" max-use="1"/>
    <resource name="mclk" count="1" max-use="1"/>
    <resource name="clkdiv" count="4" max-use="1"/>
  </device>
</library>
