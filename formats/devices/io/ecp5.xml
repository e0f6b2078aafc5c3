<!-- The IO rules of Lattice ECP5. Supplies and references are those of nextpnr's ecp5/pio.cc, sites those of
     Project Trellis's database, and the needs of cells those of nextpnr's ecp5/pack.cc. See formats/packages.md. -->
<io differential="LVDS">
  <standard names="LVCMOS33 LVTTL33" volts="3.3" any-supply="top bottom"/>
  <standard names="LVCMOS25" volts="2.5" any-supply="top bottom"/>
  <standard names="LVCMOS18" volts="1.8"/>
  <standard names="LVCMOS15" volts="1.5"/>
  <standard names="LVCMOS12" volts="1.2" any-supply="any"/>

  <standard names="SSTL18_I SSTL18_II" volts="1.8" vref="yes" inputs="side" outputs="side top"/>
  <standard names="SSTL15_I SSTL15_II" volts="1.5" vref="yes" inputs="side" outputs="side top"/>
  <standard names="SSTL135_I SSTL135_II" volts="1.35" vref="yes" inputs="side" outputs="side top"/>
  <standard names="HSUL12" volts="1.2" vref="yes" inputs="side" outputs="side top"/>
  <standard names="SSTL18D_I SSTL18D_II" volts="1.8" differential="yes" vref="yes" inputs="side" outputs="side top"/>
  <standard names="SSTL15D_I SSTL15D_II" volts="1.5" differential="yes" vref="yes" inputs="side" outputs="side top"/>
  <standard names="SSTL135D_I SSTL135D_II" volts="1.35" differential="yes" vref="yes" inputs="side" outputs="side top"/>
  <standard names="HSUL12D" volts="1.2" differential="yes" vref="yes" inputs="side" outputs="side top"/>

  <standard names="LVCMOS33D" volts="3.3" differential="yes" inputs="side" outputs="side top" any-supply="any"/>
  <standard names="LVCMOS25D" volts="2.5" differential="yes" inputs="side" outputs="side top"/>
  <standard names="LVCMOS18D" volts="1.8" differential="yes" inputs="side" outputs="true-lvds top"/>
  <standard names="LVCMOS15D" volts="1.5" differential="yes" inputs="none" outputs="top"/>
  <standard names="LVCMOS12D" volts="1.2" differential="yes" inputs="none" outputs="top"/>
  <standard names="LVDS" volts="2.5" differential="yes" inputs="side" outputs="true-lvds" any-supply="any"/>
  <standard names="BLVDS25 MLVDS25 SLVS SUBLVDS" volts="2.5" differential="yes" inputs="side" outputs="none"
            any-supply="any"/>
  <standard names="LVPECL33" volts="3.3" differential="yes" inputs="side" outputs="none" any-supply="any"/>
  <standard names="LVDS25E" volts="2.5" differential="yes" inputs="none" outputs="side top"/>
  <standard names="LVPECL33E" volts="3.3" differential="yes" inputs="none" outputs="side top"/>
  <standard names="MLVDS25E" volts="2.5" differential="yes" inputs="none" outputs="side" inouts="side"/>
  <standard names="BLVDS25E" volts="2.5" differential="yes" inputs="none" outputs="side" inouts="side" built="no"/>

  <setting name="DRIVE" standards="LVCMOS33 LVCMOS33D" values="4 8 12 16"/>
  <setting name="DRIVE" standards="LVTTL33 LVCMOS[12]* SSTL* HSUL* LVDS* *E" ignored="yes"/>
  <setting name="TERMINATION" standards="SSTL* LVCMOS1[58]*" values="OFF 50 75 150"/>
  <setting name="DIFFRESISTOR" values="OFF 100"/>
  <setting name="SLEWRATE" values="FAST SLOW"/>
  <setting name="HYSTERESIS" values="ON OFF"/>
  <setting name="OPENDRAIN" values="ON OFF"/>
  <setting name="CLAMP" values="ON OFF"/>

  <passes cell="TRELLIS_IO BB BBP[UD]" from="I T" to="B"/>
  <passes cell="TRELLIS_IO BB BBP[UD]" from="B" to="O"/>
  <passes cell="IB IBP[UD] OB OBZ*" from="I T" to="O"/>
  <passes cell="DELAY[FG]" from="A" to="Z"/>
  <passes cell="DLLDELD" from="A" to="Z"/>
  <passes cell="ECLKSYNCB" from="ECLKI" to="ECLKO"/>

  <needs cell="IDDRX2F IDDRX2DQA" port="D" kind="side"/>
  <needs cell="ODDRX2F ODDRX2DQA ODDRX2DQSB OSHX2A TSHX2DQA TSHX2DQSA" port="Q" kind="side"/>
  <needs cell="IDDR71B" port="D" kind="side-true"/>
  <needs cell="ODDR71B" port="Q" kind="side-true"/>
  <needs cell="DQSBUFM" port="DQSI" kind="strobe"/>
  <needs cell="ECLKBRIDGECS" port="CLK0 CLK1" kind="edge-clock"/>

  <!-- An edge clock has its own wiring from the clock pins and the PLLs of one side. A bridge reaches both. -->
  <source cell="EHXPLLL" port="CLKOP CLKOS"/>
  <source cell="ECLKBRIDGECS" port="ECSOUT" spans="yes"/>
  <ties cell="IDDRX2F IDDRX2DQA IDDR71B" port="D" by="ECLK" source="edge-clock" group="side" most="4"/>
  <ties cell="ODDRX2* ODDR71B OSHX2A TSHX2DQ*" port="Q" by="ECLK" source="edge-clock" group="side" most="4"/>
  <ties cell="ECLKBRIDGECS" port="CLK0 CLK1" group="side" most="4"/>
  <ties cell="DQSBUFM" port="DQSI" by="ECLK" source="edge-clock" group="side" most="4"/>

  <ties cell="IDDRX2F IDDRX2DQA IDDR71B" port="D" by="ECLK" group="edge" most="2" spans="yes"/>
  <ties cell="ODDRX2* ODDR71B OSHX2A TSHX2DQ*" port="Q" by="ECLK" group="edge" most="2" spans="yes"/>
  <ties cell="DQSBUFM" port="DQSI" by="ECLK" group="edge" most="2" spans="yes"/>
  <ties cell="DQSBUFM" port="DQSI" by="DQSR90 DQSW DQSW270" group="dqs"/>
  <ties cell="IDDRX2DQA" port="D" by="DQSR90" group="dqs"/>
  <ties cell="ODDRX2DQA TSHX2DQA" port="Q" by="DQSW270" group="dqs"/>
  <ties cell="ODDRX2DQSB TSHX2DQSA" port="Q" by="DQSW" group="dqs"/>
</io>
