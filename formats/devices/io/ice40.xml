<!-- The IO rules of Lattice iCE40. A bitstream holds no standard: the bank's supply alone decides.
     See formats/packages.md. -->
<io pulls="up none" differential="LVDS_25">
  <standard names="LVCMOS33 LVTTL LVTTL33 SB_LVCMOS" volts="3.3"/>
  <standard names="LVCMOS25" volts="2.5"/>
  <standard names="LVCMOS18" volts="1.8"/>
  <standard names="LVCMOS15" volts="1.5"/>
  <standard names="LVCMOS12" volts="1.2"/>
  <standard names="LVDS_25 LVDS25 LVDS SB_LVDS_INPUT" volts="2.5" differential="buffer" inputs="lvds-input"
            outputs="none" any-supply="any"/>
  <standard names="SUBLVDS" volts="1.8" differential="buffer" inputs="lvds-input" outputs="none" any-supply="any"/>

  <setting name="pullup_resistor" dies="up*" values="3P3K 6P8K 10K 100K"/>

  <pad cell="SB_IO SB_GB_IO" port="PACKAGE_PIN" pull-up="PULLUP" differential="IO_STANDARD=SB_LVDS_INPUT"
       clocks="INPUT_CLK OUTPUT_CLK" enable="CLOCK_ENABLE" falling-edge="NEG_TRIGGER" unregistered="PIN_TYPE"/>
  <pad cell="SB_IO_I3C" port="PACKAGE_PIN" pull-up="PULLUP"/>
  <pad cell="SB_PLL40_*PAD" port="PACKAGEPIN" pull-up="none"/>
  <pad cell="SB_IO_OD" port="PACKAGEPIN" pull-up="none"/>
  <pad cell="SB_RGBA_DRV" port="RGB0 RGB1 RGB2" pull-up="none"/>
</io>
