<?xml version="1.0" encoding="UTF-8"?>
<!-- Lattice ECP5, with the sizes in Project Trellis's database. The family's packing adds the LUTs that
     lead into and out of a carry chain, and counts the tiles.
     The costs are relative guesses, not prices. See docs/parts.md. -->
<library name="ecp5" family="ecp5">
  <cell type="LUT[2-4]" resource="lut"/>
  <cell type="INV" resource="lut"/>
  <cell type="AND[2-4]" resource="lut"/>
  <cell type="OR[2-4]" resource="lut"/>
  <cell type="N[DR][2-4]" resource="lut"/>
  <cell type="XOR[2-4]" resource="lut"/>
  <cell type="XNOR[2-4]" resource="lut"/>
  <cell type="MUX21" resource="lut"/>
  <cell type="ROM16X1A" resource="lut"/>
  <cell type="CCU2C" resource="lut" count="2"/>
  <cell type="TRELLIS_DPR16X4" resource="lut" count="6"/>
  <cell type="[DS]PR16X4C" resource="lut" count="6"/>
  <cell type="TRELLIS_FF" resource="ff"/>
  <cell type="FD1[PS]3[ABDIJ][XY]" resource="ff"/>
  <cell type="DP16KD" resource="bram"/>
  <cell type="PDPW16KD" resource="bram"/>
  <cell type="MULT18X18D" resource="dsp"/>
  <cell type="MULT9X9D" resource="dsp"/>
  <cell type="EHXPLLL" resource="pll"/>
  <cell type="DCCA" resource="gb"/>
  <cell type="DCSC" resource="gb"/>
  <cell type="OSCG" resource="osc"/>
  <cell type="JTAGG" resource="jtag"/>
  <cell type="USRMCLK" resource="mclk"/>
  <cell type="CLKDIVF" resource="clkdiv"/>
  <cell type="TRELLIS_DPR16X4" resource="lutram"/>
  <cell type="[DS]PR16X4C" resource="lutram"/>
  <cell type="ALU54B" resource="alu"/>
  <cell type="DCSC" resource="dcs"/>
  <cell type="GSR" resource="gsr"/>
  <cell type="SGSR" resource="gsr"/>
  <cell type="DTR" resource="dtr"/>
  <cell type="ECLKSYNCB" resource="eclksync"/>
  <cell type="ECLKBRIDGECS" resource="eclkbridge"/>
  <cell type="DLLDELD" resource="dlldel"/>
  <cell type="DDRDLLA" resource="ddrdll"/>
  <cell type="DQSBUFM" resource="dqsbuf"/>
  <cell type="PFUMX"/>
  <cell type="L6MUX21"/>
  <cell type="TRELLIS_IO"/>
  <cell type="IB"/>
  <cell type="IBP[UD]"/>
  <cell type="OB"/>
  <cell type="OBZ*"/>
  <cell type="BB"/>
  <cell type="BBP[UD]"/>
  <cell type="[IO]LVDS"/>
  <cell type="OBCO"/>
  <cell type="[IO]FS1P3?X"/>
  <cell type="[IO]DDRX[12]F"/>
  <cell type="[IO]DDR71B"/>
  <cell type="DELAY[FG]"/>
  <cell type="[IO]DDRX2DQ*"/>
  <cell type="OSHX2A"/>
  <cell type="TSHX2DQ*"/>
  <cell type="PUR"/>
  <cell type="VHI"/>
  <cell type="VLO"/>
  <cell type="$_TBUF_"/>
  <cell type="bufif[01]"/>
  <cell type="$scopeinfo"/>

  <primitive types="LUT[2-4]" kind="logic" outputs="Z" contents="INIT" site="BEL"/>
  <primitive types="ROM16X1A" kind="logic" outputs="DO0" contents="INITVAL"/>
  <primitive types="INV AND[2-4] OR[2-4] N[DR][2-4] XOR[2-4] XNOR[2-4] MUX21" kind="logic" outputs="Z"/>
  <primitive types="CCU2C" kind="logic" outputs="S0 S1 COUT" dedicated="COUT" contents="INIT0" needs="CIN COUT"/>
  <primitive types="PFUMX" kind="logic" outputs="Z" dedicated="ALUT BLUT"/>
  <primitive types="L6MUX21" kind="logic" outputs="Z" dedicated="D0 D1"/>
  <primitive types="TRELLIS_FF" kind="flip-flop" outputs="Q" clocks="CLK" enables="CE" resets="LSR"
             io-marks="syn_useioff" site="BEL"/>
  <primitive types="FD1[PS]3[ABDIJ][XY]" kind="flip-flop" outputs="Q" clocks="CK" enables="SP" resets="CD PD"/>
  <primitive types="TRELLIS_DPR16X4 [DS]PR16X4C" outputs="DO DO[0-3]" clocks="WCK CK" needs="WCK WRE"/>
  <primitive types="DP16KD PDPW16KD" kind="registered" outputs="DO*" clocks="CLK[ABRW]" resets="RST*" site="BEL"/>
  <primitive types="MULT18X18D MULT9X9D" outputs="P* RO* SRO* SIGNEDP" clocks="CLK?" resets="RST?"
             dedicated="RO* SRO*" site="BEL"/>
  <primitive types="ALU54B" outputs="R[0-9]* CO* EQ* OVER UNDER OVERUNDER SIGNEDR" clocks="CLK?" resets="RST?"
             dedicated="A[0-9]* B[0-9]* MA* MB* CIN* CFB* SIGNEDI? SIGNEDCIN" site="BEL"/>
  <primitive types="EHXPLLL" outputs="CLKO* LOCK INTLOCK REFCLK CLKINTFB" clocks="CLKI CLKFB" resets="RST"
             site="BEL"/>
  <primitive types="DCCA" kind="buffer" outputs="CLKO" clocks="CLKI" needs="CLKO"/>
  <primitive types="DCSC" outputs="DCSOUT" clocks="CLK[01]" needs="CLK[01] MODESEL" site="BEL"/>
  <primitive types="CLKDIVF" outputs="CDIVX" clocks="CLKI" resets="RST" site="BEL"/>
  <primitive types="ECLKSYNCB" outputs="ECLKO" clocks="ECLKI" site="BEL"/>
  <primitive types="ECLKBRIDGECS" outputs="ECSOUT" clocks="CLK[01]" dedicated="ECSOUT" site="BEL"/>
  <primitive types="DDRDLLA" outputs="LOCK DDRDEL DCNTL?" clocks="CLK" resets="RST" dedicated="DDRDEL" site="BEL"/>
  <primitive types="DLLDELD" outputs="Z CFLAG" dedicated="A DDRDEL" site="BEL"/>
  <primitive types="DQSBUFM" outputs="DQSR90 DQSW* ??PNTR? DATAVALID BURSTDET ??CFLAG" clocks="[SE]CLK" resets="RST"
             dedicated="DQSI DDRDEL DQSR90 DQSW* ??PNTR?"/>
  <primitive types="DTR" kind="registered" outputs="DTROUT?"/>
  <primitive types="OSCG" outputs="OSC"/>
  <primitive types="JTAGG" outputs="TDO JTDI JTCK JRTI? JSHIFT JUPDATE JRSTN JCE?"/>
  <primitive types="USRMCLK" outputs="USRMCLKO" clocks="USRMCLKI"/>
  <primitive types="GSR SGSR" clocks="CLK" resets="GSR" serves="*"/>
  <!-- It only stands for the reset at power-up in a simulation. -->
  <primitive types="PUR" kind="skipped"/>
  <primitive types="TRELLIS_IO BB BBP[UD]" kind="buffer" outputs="O" inouts="B" pads="B"/>
  <primitive types="IB IBP[UD]" kind="buffer" outputs="O" pads="I"/>
  <primitive types="ILVDS" kind="buffer" outputs="Z" pads="A AN"
             unbuildable="map it with Yosys's `synth_ecp5`, and give its port a differential standard"/>
  <primitive types="OB OBZ*" outputs="O" pads="O"/>
  <primitive types="OLVDS OBCO" outputs="Z ZN OT OC" pads="Z ZN OT OC"
             unbuildable="map it with Yosys's `synth_ecp5`, and give its port a differential standard"/>
  <primitive types="IFS1P3?X IDDRX[12]F IDDR71B IDDRX2DQA" kind="registered" outputs="Q Q? QWL" clocks="[SE]CLK"
             resets="RST CD PD" dedicated="D"/>
  <primitive types="OFS1P3?X ODDRX[12]F ODDR71B ODDRX2DQ* OSHX2A TSHX2DQ*" kind="registered" outputs="Q"
             clocks="[SE]CLK" resets="RST CD PD" dedicated="Q"/>
  <primitive types="DELAY[FG]" outputs="Z CFLAG" dedicated="A" io-pins="Z"/>
  <primitive types="VHI VLO" kind="constant" outputs="Z"/>
  <primitive types="$_TBUF_" kind="tristate" outputs="Y"/>
  <primitive types="$print $check $assert $assume $cover $live $fair $scopeinfo $specify[23] $specrule"
             kind="skipped"/>

  <!-- Diamond's cells, as those that nextpnr places. -->
  <mapping from="FD1S3AX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=0"
           parameters="CEMUX=1 REGSET=RESET SRMODE=ASYNC"/>
  <mapping from="FD1S3AY" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=0"
           parameters="CEMUX=1 REGSET=SET SRMODE=ASYNC"/>
  <mapping from="FD1S3BX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=PD"
           parameters="CEMUX=1 REGSET=SET SRMODE=ASYNC"/>
  <mapping from="FD1S3DX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=CD"
           parameters="CEMUX=1 REGSET=RESET SRMODE=ASYNC"/>
  <mapping from="FD1S3IX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=CD"
           parameters="CEMUX=1 REGSET=RESET SRMODE=LSR_OVER_CE"/>
  <mapping from="FD1S3JX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=PD"
           parameters="CEMUX=1 REGSET=SET SRMODE=LSR_OVER_CE"/>
  <mapping from="FD1P3AX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=0 CE=SP"
           parameters="CEMUX=CE REGSET=RESET SRMODE=ASYNC"/>
  <mapping from="FD1P3AY" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=0 CE=SP"
           parameters="CEMUX=CE REGSET=SET SRMODE=ASYNC"/>
  <mapping from="FD1P3BX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=PD CE=SP"
           parameters="CEMUX=CE REGSET=SET SRMODE=ASYNC"/>
  <mapping from="FD1P3DX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=CD CE=SP"
           parameters="CEMUX=CE REGSET=RESET SRMODE=ASYNC"/>
  <mapping from="FD1P3IX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=CD CE=SP"
           parameters="CEMUX=CE REGSET=RESET SRMODE=LSR_OVER_CE"/>
  <mapping from="FD1P3JX" to="TRELLIS_FF" pins="CLK=CK DI=D LSR=PD CE=SP"
           parameters="CEMUX=CE REGSET=SET SRMODE=LSR_OVER_CE"/>
  <mapping from="IFS1P3BX" to="TRELLIS_FF" pins="CLK=SCLK DI=D LSR=PD CE=SP"
           parameters="CEMUX=CE REGSET=SET SRMODE=ASYNC" attributes="syn_useioff=1'b1 ioff_dir=input"/>
  <mapping from="IFS1P3DX" to="TRELLIS_FF" pins="CLK=SCLK DI=D LSR=CD CE=SP"
           parameters="CEMUX=CE REGSET=RESET SRMODE=ASYNC" attributes="syn_useioff=1'b1 ioff_dir=input"/>
  <mapping from="IFS1P3IX" to="TRELLIS_FF" pins="CLK=SCLK DI=D LSR=CD CE=SP"
           parameters="CEMUX=CE REGSET=RESET SRMODE=LSR_OVER_CE" attributes="syn_useioff=1'b1 ioff_dir=input"/>
  <mapping from="IFS1P3JX" to="TRELLIS_FF" pins="CLK=SCLK DI=D LSR=PD CE=SP"
           parameters="CEMUX=CE REGSET=SET SRMODE=LSR_OVER_CE" attributes="syn_useioff=1'b1 ioff_dir=input"/>
  <mapping from="OFS1P3BX" to="TRELLIS_FF" pins="CLK=SCLK DI=D LSR=PD CE=SP"
           parameters="CEMUX=CE REGSET=SET SRMODE=ASYNC" attributes="syn_useioff=1'b1 ioff_dir=output"/>
  <mapping from="OFS1P3DX" to="TRELLIS_FF" pins="CLK=SCLK DI=D LSR=CD CE=SP"
           parameters="CEMUX=CE REGSET=RESET SRMODE=ASYNC" attributes="syn_useioff=1'b1 ioff_dir=output"/>
  <mapping from="OFS1P3IX" to="TRELLIS_FF" pins="CLK=SCLK DI=D LSR=CD CE=SP"
           parameters="CEMUX=CE REGSET=RESET SRMODE=LSR_OVER_CE" attributes="syn_useioff=1'b1 ioff_dir=output"/>
  <mapping from="OFS1P3JX" to="TRELLIS_FF" pins="CLK=SCLK DI=D LSR=PD CE=SP"
           parameters="CEMUX=CE REGSET=SET SRMODE=LSR_OVER_CE" attributes="syn_useioff=1'b1 ioff_dir=output"/>
  <mapping from="IB" to="TRELLIS_IO" pins="B=I" parameters="DIR=INPUT"/>
  <mapping from="IBPU" to="TRELLIS_IO" pins="B=I" parameters="DIR=INPUT" attributes="PULLMODE=UP"/>
  <mapping from="IBPD" to="TRELLIS_IO" pins="B=I" parameters="DIR=INPUT" attributes="PULLMODE=DOWN"/>
  <mapping from="OB" to="TRELLIS_IO" pins="B=O" parameters="DIR=OUTPUT"/>
  <mapping from="OBZ" to="TRELLIS_IO" pins="B=O" parameters="DIR=OUTPUT"/>
  <mapping from="OBZPU" to="TRELLIS_IO" pins="B=O" parameters="DIR=OUTPUT" attributes="PULLMODE=UP"/>
  <mapping from="OBZPD" to="TRELLIS_IO" pins="B=O" parameters="DIR=OUTPUT" attributes="PULLMODE=DOWN"/>
  <mapping from="BB" to="TRELLIS_IO" parameters="DIR=BIDIR"/>
  <mapping from="BBPU" to="TRELLIS_IO" parameters="DIR=BIDIR" attributes="PULLMODE=UP"/>
  <mapping from="BBPD" to="TRELLIS_IO" parameters="DIR=BIDIR" attributes="PULLMODE=DOWN"/>
  <mapping from="LUT2" to="LUT4" pins="C=0 D=0"/>
  <mapping from="LUT3" to="LUT4" pins="D=0"/>
  <mapping from="ROM16X1A" to="LUT4" pins="A=AD0 B=AD1 C=AD2 D=AD3 Z=DO0" parameters="INIT=$INITVAL"/>
  <mapping from="INV" to="LUT4" pins="B=0 C=0 D=0" parameters="INIT=16'h5555"/>
  <mapping from="MUX21" to="LUT4" pins="A=D0 B=D1 C=SD D=0" parameters="INIT=16'hCACA"/>
  <mapping from="AND2" to="LUT4" pins="C=0 D=0" parameters="INIT=16'h8888"/>
  <mapping from="AND3" to="LUT4" pins="D=0" parameters="INIT=16'h8080"/>
  <mapping from="AND4" to="LUT4" parameters="INIT=16'h8000"/>
  <mapping from="ND2" to="LUT4" pins="C=0 D=0" parameters="INIT=16'h7777"/>
  <mapping from="ND3" to="LUT4" pins="D=0" parameters="INIT=16'h7F7F"/>
  <mapping from="ND4" to="LUT4" parameters="INIT=16'h7FFF"/>
  <mapping from="OR2" to="LUT4" pins="C=0 D=0" parameters="INIT=16'hEEEE"/>
  <mapping from="OR3" to="LUT4" pins="D=0" parameters="INIT=16'hFEFE"/>
  <mapping from="OR4" to="LUT4" parameters="INIT=16'hFFFE"/>
  <mapping from="NR2" to="LUT4" pins="C=0 D=0" parameters="INIT=16'h1111"/>
  <mapping from="NR3" to="LUT4" pins="D=0" parameters="INIT=16'h0101"/>
  <mapping from="NR4" to="LUT4" parameters="INIT=16'h0001"/>
  <mapping from="XOR2" to="LUT4" pins="C=0 D=0" parameters="INIT=16'h6666"/>
  <mapping from="XOR3" to="LUT4" pins="D=0" parameters="INIT=16'h9696"/>
  <mapping from="XOR4" to="LUT4" parameters="INIT=16'h6996"/>
  <mapping from="XNOR2" to="LUT4" pins="C=0 D=0" parameters="INIT=16'h9999"/>
  <mapping from="XNOR3" to="LUT4" pins="D=0" parameters="INIT=16'h6969"/>
  <mapping from="XNOR4" to="LUT4" parameters="INIT=16'h9669"/>
  <mapping from="DPR16X4C" to="TRELLIS_DPR16X4"
           pins="DI[{0..3}]=DI{0..3} DO[{0..3}]=DO{0..3} RAD[{0..3}]=RAD{0..3} WAD[{0..3}]=WAD{0..3}"/>
  <mapping from="SPR16X4C" to="TRELLIS_DPR16X4"
           pins="DI[{0..3}]=DI{0..3} DO[{0..3}]=DO{0..3} RAD[{0..3}]=AD{0..3} WAD[{0..3}]=AD{0..3} WCK=CK"/>
  <!-- The operands go to the upper bits, where their signs are those of the wider multiplier. -->
  <mapping from="MULT9X9D" to="MULT18X18D"
           pins="A{9..17}=A{0..8} B{9..17}=B{0..8} C{9..17}=C{0..8} A{0..8}=0 B{0..8}=0 C{0..8}=0 P{18..35}=P{0..17}
                 SRIA{9..17}=SRIA{0..8} SRIB{9..17}=SRIB{0..8} SROA{9..17}=SROA{0..8} SROB{9..17}=SROB{0..8}
                 ROA{9..17}=ROA{0..8} ROB{9..17}=ROB{0..8} ROC{9..17}=ROC{0..8}"/>

  <refuse types="DCUA EXTREFB PCSCLKDIV" cause="belongs to a transceiver, which the LFE5U parts lack"
          remedy="keep it outside the design that is split"/>
  <refuse types="TRELLIS_SLICE TRELLIS_COMB TRELLIS_RAM16X2" cause="is a packed cell, which nextpnr does not read"
          remedy="give the netlist that `synth_ecp5` writes"/>

  <!-- Every part has these, unless it lists fewer. -->
  <resource name="lutram" count="10455" max-use="1"/>
  <resource name="alu" count="78" max-use="1"/>
  <resource name="dqsbuf" count="14" max-use="1"/>
  <resource name="dcs" count="2" max-use="1"/>
  <resource name="gsr" count="1" max-use="1"/>
  <resource name="dtr" count="1" max-use="1"/>
  <resource name="eclksync" count="10" max-use="1"/>
  <resource name="eclkbridge" count="2" max-use="1"/>
  <resource name="dlldel" count="8" max-use="1"/>
  <resource name="ddrdll" count="4" max-use="1"/>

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
    <resource name="lutram" count="3036" max-use="1"/>
    <resource name="alu" count="14" max-use="1"/>
    <resource name="dqsbuf" count="8" max-use="1"/>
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
    <resource name="lutram" count="5481" max-use="1"/>
    <resource name="alu" count="36" max-use="1"/>
    <resource name="dqsbuf" count="10" max-use="1"/>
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
