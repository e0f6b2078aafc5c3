<?xml version="1.0" encoding="UTF-8"?>
<!-- AMD (Xilinx) 7-series. A `bram18` is half a block RAM, and `lutram` counts the LUTs that can be memory.
     The family's packing adds the LUTs that only pass a signal on, and counts the slices.
     The costs are relative guesses, not prices. See docs/parts.md. -->
<library name="xc7" family="xc7" input-buffer="IBUF" output-buffer="OBUF">
  <cell type="LUT[1-6]" resource="lut"/>
  <cell type="LUT6_2" resource="lut"/>
  <cell type="INV" resource="lut"/>
  <cell type="ROM16X1" resource="lut"/>
  <cell type="MUXCY" resource="lut"/>
  <cell type="XORCY" resource="lut"/>
  <cell type="AND2B1L" resource="ff"/>
  <cell type="OR2L" resource="ff"/>
  <cell type="ROM32X1" resource="lut"/>
  <cell type="ROM64X1" resource="lut"/>
  <cell type="ROM128X1" resource="lut" count="2"/>
  <cell type="ROM256X1" resource="lut" count="4"/>
  <cell type="SRL16*" resource="lut"/>
  <cell type="SRLC16*" resource="lut"/>
  <cell type="SRLC32E" resource="lut"/>
  <cell type="CFGLUT5" resource="lut"/>
  <cell type="RAM32X1S*" resource="lut"/>
  <cell type="RAM64X1S*" resource="lut"/>
  <cell type="SRL16*" resource="lutram"/>
  <cell type="SRLC16*" resource="lutram"/>
  <cell type="SRLC32E" resource="lutram"/>
  <cell type="CFGLUT5" resource="lutram"/>
  <cell type="RAM32X1S*" resource="lutram"/>
  <cell type="RAM64X1S*" resource="lutram"/>
  <cell type="RAM32X1D*" resource="lut" count="2"/>
  <cell type="RAM64X1D*" resource="lut" count="2"/>
  <cell type="RAM128X1S*" resource="lut" count="2"/>
  <cell type="RAM32X1D*" resource="lutram" count="2"/>
  <cell type="RAM64X1D*" resource="lutram" count="2"/>
  <cell type="RAM128X1S*" resource="lutram" count="2"/>
  <cell type="RAM16X1S*" resource="lut"/>
  <cell type="RAM16X1S*" resource="lutram"/>
  <cell type="RAM16X1D*" resource="lut" count="2"/>
  <cell type="RAM16X1D*" resource="lutram" count="2"/>
  <cell type="RAM32M" resource="lut" count="4"/>
  <cell type="RAM64M" resource="lut" count="4"/>
  <cell type="RAM128X1D" resource="lut" count="4"/>
  <cell type="RAM256X1S" resource="lut" count="4"/>
  <cell type="RAM32M" resource="lutram" count="4"/>
  <cell type="RAM64M" resource="lutram" count="4"/>
  <cell type="RAM128X1D" resource="lutram" count="4"/>
  <cell type="RAM256X1S" resource="lutram" count="4"/>
  <cell type="FD[RSCP]E" resource="ff"/>
  <cell type="FD[RSCP]E_1" resource="ff"/>
  <cell type="LD[CP]E" resource="ff"/>
  <cell type="CARRY4" resource="carry"/>
  <cell type="RAMB18E1" resource="bram18"/>
  <cell type="FIFO18E1" resource="bram18"/>
  <cell type="RAMB36E1" resource="bram18" count="2"/>
  <cell type="FIFO36E1" resource="bram18" count="2"/>
  <cell type="DSP48E1" resource="dsp"/>
  <cell type="BUFG" resource="gb"/>
  <cell type="BUFGCE" resource="gb"/>
  <cell type="BUFGCE_1" resource="gb"/>
  <cell type="BUFGCTRL" resource="gb"/>
  <cell type="BUFGMUX*" resource="gb"/>
  <cell type="MMCME2_*" resource="mmcm"/>
  <cell type="PLLE2_*" resource="pll"/>
  <cell type="STARTUPE2" resource="startup"/>
  <cell type="BSCANE2" resource="bscan"/>
  <cell type="XADC" resource="xadc"/>
  <cell type="BUFH" resource="bufh"/>
  <cell type="BUFHCE" resource="bufh"/>
  <cell type="BUFR" resource="bufr"/>
  <cell type="BUFIO" resource="bufio"/>
  <cell type="BUFMR*" resource="bufmr"/>
  <cell type="IDELAYCTRL" resource="idelayctrl"/>
  <cell type="IN_FIFO" resource="in_fifo"/>
  <cell type="OUT_FIFO" resource="out_fifo"/>
  <cell type="ICAPE2" resource="icap"/>
  <cell type="DNA_PORT" resource="dna"/>
  <cell type="USR_ACCESSE2" resource="usr_access"/>
  <cell type="EFUSE_USR" resource="efuse"/>
  <cell type="CAPTUREE2" resource="capture"/>
  <cell type="FRAME_ECCE2" resource="frame_ecc"/>
  <cell type="DCIRESET" resource="dcireset"/>
  <cell type="MUXF[78]"/>
  <cell type="IBUF"/>
  <cell type="IBUFG"/>
  <cell type="IBUFDS"/>
  <cell type="IBUFGDS"/>
  <cell type="IBUFDS_DIFF_OUT"/>
  <cell type="OBUF"/>
  <cell type="OBUFT"/>
  <cell type="OBUFDS"/>
  <cell type="OBUFTDS"/>
  <cell type="IOBUF"/>
  <cell type="IOBUFDS"/>
  <cell type="IBUFGDS_DIFF_OUT"/>
  <cell type="IBUF*_IBUFDISABLE"/>
  <cell type="I*BUF*_INTERMDISABLE"/>
  <cell type="IOBUF*_DCIEN"/>
  <cell type="IOBUFDS_DIFF_OUT"/>
  <cell type="PULLUP"/>
  <cell type="PULLDOWN"/>
  <cell type="KEEPER"/>
  <cell type="IDDR"/>
  <cell type="IDDR_2CLK"/>
  <cell type="ODDR"/>
  <cell type="[IO]SERDESE2"/>
  <cell type="[IO]DELAYE2"/>
  <cell type="GND"/>
  <cell type="VCC"/>
  <cell type="$_TBUF_"/>
  <cell type="bufif[01]"/>
  <cell type="$scopeinfo"/>

  <primitive types="LUT[1-6] LUT6_2 ROM*X1" kind="logic" outputs="O O5 O6" contents="INIT"/>
  <primitive types="INV XORCY AND2B1L OR2L" kind="logic" outputs="O"/>
  <primitive types="MUXCY" kind="logic" outputs="O" dedicated="O"/>
  <primitive types="MUXF[78]" kind="logic" outputs="O" dedicated="I0 I1"/>
  <primitive types="CARRY4" kind="logic" outputs="O CO" dedicated="CI"/>
  <primitive types="FD[RSCP]E FD[RSCP]E_1" kind="flip-flop" outputs="Q" clocks="C" enables="CE"
             resets="R S CLR PRE" io-marks="IOB"/>
  <primitive types="LD[CP]E" outputs="Q" clocks="G" enables="GE" resets="CLR PRE" io-marks="IOB"/>
  <primitive types="SRL16* SRLC16* SRLC32E" kind="registered" outputs="Q Q15 Q31" clocks="CLK" dedicated="Q15 Q31"/>
  <primitive types="CFGLUT5" outputs="O5 O6 CDO" clocks="CLK"/>
  <primitive types="RAM*X1[SD]* RAM32M RAM64M" outputs="O SPO DPO DO[A-D]" clocks="WCLK"/>
  <primitive types="RAMB18E1 RAMB36E1" kind="registered" outputs="DO* CASCADEOUT? ECCPARITY RDADDRECC [SD]BITERR"
             clocks="CLKARDCLK CLKBWRCLK" resets="RST*" dedicated="CASCADEOUT?" site="LOC"
             contents-file="INIT_FILE"/>
  <primitive types="FIFO18E1 FIFO36E1" kind="registered" clocks="RDCLK WRCLK" resets="RST*"
             outputs="DO DOP *EMPTY *FULL *COUNT RDERR WRERR ECCPARITY [SD]BITERR" site="LOC"/>
  <primitive types="DSP48E1" outputs="P *OUT OVERFLOW UNDERFLOW PATTERN*" clocks="CLK" resets="RST*"
             dedicated="[ABP]COUT CARRYCASCOUT MULTSIGNOUT" site="LOC"/>
  <primitive types="BUFG BUFGCE BUFGCE_1 BUFGCTRL BUFGMUX* BUFH BUFHCE" kind="buffer" outputs="O" site="LOC"/>
  <primitive types="BUFR BUFIO BUFMR*" outputs="O" clocks="I" dedicated="O" site="LOC"/>
  <primitive types="MMCME2_* PLLE2_*" outputs="CLKOUT* CLKFBOUT* *STOPPED DO DRDY LOCKED PSDONE"
             clocks="CLKIN[12] CLKFBIN DCLK PSCLK" resets="RST" site="LOC"/>
  <primitive types="IBUF IBUFG IBUFDS IBUFGDS IBUF*DS_DIFF_OUT IBUF*DISABLE" kind="buffer"
             outputs="O OB" pads="I IB"/>
  <primitive types="OBUF OBUFT OBUFDS OBUFTDS" outputs="O OB" pads="O OB"/>
  <primitive types="IOBUF*" outputs="O OB" inouts="IO IOB" pads="IO IOB"/>
  <primitive types="PULLUP PULLDOWN KEEPER" kind="pull" inouts="O" pads="O"/>
  <primitive types="IDDR IDDR_2CLK" kind="registered" outputs="Q1 Q2" clocks="C CB" resets="R S" dedicated="D"/>
  <primitive types="ODDR" kind="registered" outputs="Q" clocks="C" resets="R S" dedicated="Q"/>
  <primitive types="ISERDESE2" kind="registered" outputs="O Q? SHIFTOUT?" clocks="CLK* OCLK*" resets="RST"
             dedicated="D DDLY OFB SHIFTIN?"/>
  <primitive types="OSERDESE2" kind="registered" outputs="[OT]Q [OT]FB SHIFTOUT? TBYTEOUT" clocks="CLK*"
             resets="RST" dedicated="[OT]Q [OT]FB SHIFTOUT? TBYTEOUT"/>
  <primitive types="IDELAYE2" outputs="DATAOUT CNTVALUEOUT" clocks="C" dedicated="IDATAIN"/>
  <primitive types="ODELAYE2" outputs="DATAOUT CNTVALUEOUT" clocks="C CLKIN" dedicated="ODATAIN DATAOUT"/>
  <primitive types="IDELAYCTRL" outputs="RDY" clocks="REFCLK" resets="RST" serves="[IO]DELAYE2"
             group="IODELAY_GROUP"/>
  <primitive types="IN_FIFO OUT_FIFO" kind="registered" outputs="*EMPTY *FULL Q?" clocks="??CLK" resets="RESET"
             site="LOC"/>
  <primitive types="STARTUPE2" outputs="CFGCLK CFGMCLK EOS PREQ" clocks="CLK USRCCLKO" resets="GSR" serves="*"
             through="GSR GTS"/>
  <primitive types="CAPTUREE2" clocks="CLK" serves="*"/>
  <primitive types="DCIRESET" outputs="LOCKED" serves="*"/>
  <primitive types="ICAPE2" kind="registered" outputs="O" clocks="CLK" site="LOC"/>
  <primitive types="DNA_PORT" kind="registered" outputs="DOUT" clocks="CLK"/>
  <primitive types="USR_ACCESSE2 EFUSE_USR FRAME_ECCE2" kind="registered" outputs="*"/>
  <primitive types="BSCANE2" outputs="CAPTURE DRCK RESET RUNTEST SEL SHIFT TCK TDI TMS UPDATE"
             site="JTAG_CHAIN=1|2|3|4"/>
  <primitive types="XADC" kind="registered" outputs="*BUSY DRDY EO[CS] JTAG* OT DO ALM CHANNEL MUXADDR"
             pads="V[NP] VAUX[NP]" clocks="DCLK CONVSTCLK" resets="RESET"/>
  <primitive types="GND VCC" kind="constant" outputs="G P"/>
  <primitive types="$_TBUF_" kind="tristate" outputs="Y"/>
  <primitive types="$print $check $assert $assume $cover $live $fair $scopeinfo $specify[23] $specrule"
             kind="skipped"/>

  <refuse types="GT[HPX]E2_* IBUFDS_GTE2 PCIE_2_1" cause="belongs to a transceiver, whose pins the packages do not list"
          remedy="keep it outside the design that is split"/>
  <refuse types="PHASER_* PHY_CONTROL" cause="belongs to a memory interface, which is made for one part and its pins"
          remedy="keep it outside the design that is split"/>
  <refuse types="FDRSE* FDCPE* LDCPE MUXF[56] MULT_AND ORCY RAM*X[248]S"
          cause="is a primitive of older families, which these parts lack"
          remedy="let Vivado retarget it, or describe it in RTL and run `synth_xilinx`"/>

  <!-- Every part has these, unless it lists fewer. -->
  <resource name="bufh" count="168" max-use="1"/>
  <resource name="bufr" count="40" max-use="1"/>
  <resource name="bufio" count="40" max-use="1"/>
  <resource name="bufmr" count="20" max-use="1"/>
  <resource name="idelayctrl" count="10" max-use="1"/>
  <resource name="in_fifo" count="40" max-use="1"/>
  <resource name="out_fifo" count="40" max-use="1"/>
  <resource name="icap" count="2" max-use="1"/>
  <resource name="dna" count="1" max-use="1"/>
  <resource name="usr_access" count="1" max-use="1"/>
  <resource name="efuse" count="1" max-use="1"/>
  <resource name="capture" count="1" max-use="1"/>
  <resource name="frame_ecc" count="1" max-use="1"/>
  <resource name="dcireset" count="1" max-use="1"/>

  <device name="XC7A35T-CSG324" cost="1.0" pins="210" reserved-pins="20" max-use="0.75">
    <resource name="lut" count="20800"/>
    <resource name="ff" count="41600"/>
    <resource name="slice" count="5200"/>
    <resource name="carry" count="5200"/>
    <resource name="lutram" count="6400"/>
    <resource name="bram18" count="100" max-use="1"/>
    <resource name="dsp" count="90" max-use="1"/>
    <resource name="gb" count="32" max-use="1"/>
    <resource name="mmcm" count="5" max-use="1"/>
    <resource name="pll" count="5" max-use="1"/>
    <resource name="startup" count="1" max-use="1"/>
    <resource name="bscan" count="4" max-use="1"/>
    <resource name="xadc" count="1" max-use="1"/>
    <resource name="bufh" count="72" max-use="1"/>
    <resource name="bufr" count="20" max-use="1"/>
    <resource name="bufio" count="20" max-use="1"/>
    <resource name="bufmr" count="10" max-use="1"/>
    <resource name="idelayctrl" count="5" max-use="1"/>
    <resource name="in_fifo" count="20" max-use="1"/>
    <resource name="out_fifo" count="20" max-use="1"/>
  </device>
  <device name="XC7A100T-CSG324" cost="2.8" pins="210" reserved-pins="20" max-use="0.75">
    <resource name="lut" count="63400"/>
    <resource name="ff" count="126800"/>
    <resource name="slice" count="15850"/>
    <resource name="carry" count="15850"/>
    <resource name="lutram" count="19000"/>
    <resource name="bram18" count="270" max-use="1"/>
    <resource name="dsp" count="240" max-use="1"/>
    <resource name="gb" count="32" max-use="1"/>
    <resource name="mmcm" count="6" max-use="1"/>
    <resource name="pll" count="6" max-use="1"/>
    <resource name="startup" count="1" max-use="1"/>
    <resource name="bscan" count="4" max-use="1"/>
    <resource name="xadc" count="1" max-use="1"/>
    <resource name="bufh" count="96" max-use="1"/>
    <resource name="bufr" count="24" max-use="1"/>
    <resource name="bufio" count="24" max-use="1"/>
    <resource name="bufmr" count="12" max-use="1"/>
    <resource name="idelayctrl" count="6" max-use="1"/>
    <resource name="in_fifo" count="24" max-use="1"/>
    <resource name="out_fifo" count="24" max-use="1"/>
  </device>
  <device name="XC7A200T-FBG484" cost="5.5" pins="285" reserved-pins="20" max-use="0.75">
    <resource name="lut" count="134600"/>
    <resource name="ff" count="269200"/>
    <resource name="slice" count="33650"/>
    <resource name="carry" count="33650"/>
    <resource name="lutram" count="46200"/>
    <resource name="bram18" count="730" max-use="1"/>
    <resource name="dsp" count="740" max-use="1"/>
    <resource name="gb" count="32" max-use="1"/>
    <resource name="mmcm" count="10" max-use="1"/>
    <resource name="pll" count="10" max-use="1"/>
    <resource name="startup" count="1" max-use="1"/>
    <resource name="bscan" count="4" max-use="1"/>
    <resource name="xadc" count="1" max-use="1"/>
    <resource name="bufh" count="120" max-use="1"/>
  </device>
  <device name="XC7K325T-FFG900" cost="14" pins="500" reserved-pins="20" max-use="0.75">
    <resource name="lut" count="203800"/>
    <resource name="ff" count="407600"/>
    <resource name="slice" count="50950"/>
    <resource name="carry" count="50950"/>
    <resource name="lutram" count="64000"/>
    <resource name="bram18" count="890" max-use="1"/>
    <resource name="dsp" count="840" max-use="1"/>
    <resource name="gb" count="32" max-use="1"/>
    <resource name="mmcm" count="10" max-use="1"/>
    <resource name="pll" count="10" max-use="1"/>
    <resource name="startup" count="1" max-use="1"/>
    <resource name="bscan" count="4" max-use="1"/>
    <resource name="xadc" count="1" max-use="1"/>
  </device>
</library>
