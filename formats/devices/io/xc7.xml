<!-- The IO rules of AMD (Xilinx) 7-series. The standards that are built are those for which nextpnr-xilinx's
     xilinx/fasm.cc sets an input's and an output's bits. See formats/packages.md. -->
<io differential="LVDS_25 LVDS" internal-vref="INTERNAL_VREF">
  <standard names="LVCMOS33 LVTTL" volts="3.3"/>
  <standard names="LVCMOS25" volts="2.5"/>
  <standard names="LVCMOS18" volts="1.8"/>
  <standard names="LVCMOS15" volts="1.5"/>
  <standard names="LVCMOS12" volts="1.2"/>
  <standard names="SSTL15" volts="1.5" vref="yes"/>
  <standard names="SSTL135" volts="1.35" vref="yes"/>
  <standard names="SSTL12" volts="1.2" vref="yes" on="high-performance"/>
  <standard names="DIFF_SSTL15" volts="1.5" differential="buffer"/>
  <standard names="DIFF_SSTL135" volts="1.35" differential="buffer"/>
  <standard names="DIFF_SSTL12" volts="1.2" differential="buffer" on="high-performance"/>
  <standard names="LVDS" volts="1.8" differential="buffer" on="high-performance" any-supply="any"/>
  <standard names="LVDS_25" volts="2.5" differential="buffer" on="high-range" any-supply="any"/>
  <standard names="TMDS_33" volts="3.3" differential="buffer" on="high-range" any-supply="any"/>

  <standard built="no" names="PCI33_3" volts="3.3"/>
  <standard built="no" names="MOBILE_DDR" volts="1.8" on="high-range"/>
  <standard built="no" names="SSTL18_I SSTL18_II HSTL_I_18 HSTL_II_18" volts="1.8" vref="yes"/>
  <standard built="no" names="HSTL_I HSTL_II" volts="1.5" vref="yes"/>
  <standard built="no" names="HSUL_12" volts="1.2" vref="yes"/>
  <standard built="no" names="SSTL15_R" volts="1.5" vref="yes" on="high-range"/>
  <standard built="no" names="SSTL135_R" volts="1.35" vref="yes" on="high-range"/>
  <standard built="no" names="DIFF_SSTL18_I DIFF_SSTL18_II DIFF_HSTL_I_18 DIFF_HSTL_II_18" volts="1.8"
            differential="buffer"/>
  <standard built="no" names="DIFF_HSTL_I DIFF_HSTL_II" volts="1.5" differential="buffer"/>
  <standard built="no" names="DIFF_HSUL_12" volts="1.2" differential="buffer"/>
  <standard built="no" names="DIFF_MOBILE_DDR" volts="1.8" differential="buffer" on="high-range"/>
  <standard built="no" names="DIFF_SSTL15_R" volts="1.5" differential="buffer" on="high-range"/>
  <standard built="no" names="DIFF_SSTL135_R" volts="1.35" differential="buffer" on="high-range"/>
  <standard built="no" names="BLVDS_25 MINI_LVDS_25 PPDS_25 RSDS_25" volts="2.5" differential="buffer"
            on="high-range" any-supply="any"/>
  <standard built="no" names="LVDCI_18 LVDCI_DV2_18" volts="1.8" on="high-performance"/>
  <standard built="no" names="LVDCI_15 LVDCI_DV2_15" volts="1.5" on="high-performance"/>
  <standard built="no" volts="1.8" vref="yes" on="high-performance" names="HSLVDCI_18 SSTL18_I_DCI SSTL18_II_DCI
            SSTL18_II_T_DCI HSTL_I_DCI_18 HSTL_II_DCI_18 HSTL_II_T_DCI_18"/>
  <standard built="no" volts="1.5" vref="yes" on="high-performance"
            names="HSLVDCI_15 SSTL15_DCI SSTL15_T_DCI HSTL_I_DCI HSTL_II_DCI HSTL_II_T_DCI"/>
  <standard built="no" volts="1.35" vref="yes" on="high-performance" names="SSTL135_DCI SSTL135_T_DCI"/>
  <standard built="no" volts="1.2" vref="yes" on="high-performance"
            names="HSTL_I_12 HSUL_12_DCI SSTL12_DCI SSTL12_T_DCI"/>
  <standard built="no" volts="1.8" differential="buffer" on="high-performance" names="DIFF_SSTL18_I_DCI
            DIFF_SSTL18_II_DCI DIFF_SSTL18_II_T_DCI DIFF_HSTL_I_DCI_18 DIFF_HSTL_II_DCI_18 DIFF_HSTL_II_T_DCI_18"/>
  <standard built="no" volts="1.5" differential="buffer" on="high-performance"
            names="DIFF_SSTL15_DCI DIFF_SSTL15_T_DCI DIFF_HSTL_I_DCI DIFF_HSTL_II_DCI DIFF_HSTL_II_T_DCI"/>
  <standard built="no" volts="1.35" differential="buffer" on="high-performance"
            names="DIFF_SSTL135_DCI DIFF_SSTL135_T_DCI"/>
  <standard built="no" volts="1.2" differential="buffer" on="high-performance"
            names="DIFF_HSUL_12_DCI DIFF_SSTL12_DCI DIFF_SSTL12_T_DCI"/>

  <setting name="DRIVE" standards="LVCMOS* LVTTL" on="high-range" values="4 8 12"/>
  <setting name="DRIVE" standards="LVCMOS1[58] LVCMOS25 LVCMOS33 LVTTL" values="12 16"/>
  <setting name="DRIVE" standards="LVCMOS18 LVTTL" on="high-range" values="24"/>
  <setting name="DRIVE" standards="LVCMOS*" on="high-performance" values="2 4 6 8"/>
  <setting name="DRIVE" standards="*STL* *DS* *HSUL* *DCI* *DDR PCI*" ignored="yes"/>
  <setting name="SLEW" values="FAST SLOW"/>
  <setting name="IN_TERM" values="NONE UNTUNED_SPLIT_[456]0"/>
  <setting name="DIFF_TERM" values="TRUE 1" terminates="yes"/>
  <setting name="DIFF_TERM" values="FALSE 0"/>

  <pad cell="IBUFDS IBUFGDS IBUF*DS_DIFF_OUT* IBUFDS_I*" port="I" complement="IB" terminates="DIFF_TERM=TRUE"/>
  <pad cell="OBUFDS OBUFTDS" port="O" complement="OB"/>
  <pad cell="IOBUFDS*" port="IO" complement="IOB" terminates="DIFF_TERM=TRUE"/>

  <passes cell="IBUF IBUFG IBUF_* IBUFDS IBUFGDS IBUF*DS_DIFF_OUT* IBUFDS_I*" from="I" to="O"/>
  <passes cell="OBUF OBUFT OBUFDS OBUFTDS" from="I T" to="O"/>
  <passes cell="IOBUF*" from="I T" to="IO"/>
  <passes cell="IOBUF*" from="IO" to="O"/>

  <needs cell="ODELAYE2*" port="DATAOUT" kind="high-performance"/>
  <needs cell="IOBUF*_DCIEN" port="IO" kind="high-performance"/>
  <needs cell="IOBUF*_INTERMDISABLE" port="IO" kind="high-range"/>
  <needs cell="IBUF*_INTERMDISABLE" port="I" kind="high-range"/>
  <needs cell="BUFIO BUFMR*" port="I" kind="clock"/>
  <needs cell="GT?E2_CHANNEL" port="GT?RXP" kind="receive-p"/>
  <needs cell="GT?E2_CHANNEL" port="GT?RXN" kind="receive-n"/>
  <needs cell="GT?E2_CHANNEL" port="GT?TXP" kind="transmit-p"/>
  <needs cell="GT?E2_CHANNEL" port="GT?TXN" kind="transmit-n"/>
  <needs cell="IBUFDS_GTE2" port="I" kind="reference-clock-p"/>
  <needs cell="IBUFDS_GTE2" port="IB" kind="reference-clock-n"/>

  <!-- A bank has one IDELAYCTRL. -->
  <ties cell="IDELAYE2*" port="IDATAIN" attribute="IODELAY_GROUP" group="bank" spans="yes"/>
  <ties cell="ODELAYE2*" port="DATAOUT" attribute="IODELAY_GROUP" group="bank" spans="yes"/>
  <ties cell="GT?E2_CHANNEL" port="GT?[RT]X[PN]" group="transceiver"/>
  <ties cell="IBUFDS_GTE2" port="I IB" group="transceiver"/>
</io>
