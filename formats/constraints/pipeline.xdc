## For an XC7A35T-CSG324.
set_property CFGBVS VCCO [current_design]
set_property IOSTANDARD LVCMOS33 [get_ports *]

set_property -dict { PACKAGE_PIN E3  IOSTANDARD LVCMOS33 } [get_ports { clk }]; # the oscillator
create_clock -add -name sys_clk -period 10.00 -waveform {0 5} [get_ports {clk}];

set_property PACKAGE_PIN A8 [get_ports {a[0]}]
set_property package_pin "C11" [get_ports a[1]]
set_property PACKAGE_PIN C10 [get_ports {a[2]}]
set_property PACKAGE_PIN A10 [get_ports {a[3]}]
set_property PULLUP true [get_ports [list {a[1]} {a[2]}]]

set leds [get_ports {y[*]}]
set_property -dict [list IOSTANDARD LVCMOS18 \
    SLEW FAST] $leds
foreach bit {0 1 2 3} pin {T8 R8 V7 U7} { set_property PACKAGE_PIN $pin [get_ports y[$bit]] }

set_false_path -from [get_ports {a[*]}]
set_property CLOCK_DEDICATED_ROUTE FALSE [get_nets clk]
