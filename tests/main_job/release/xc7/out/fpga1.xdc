# The pins of fpga1, on XC7A35T-CSG324. Written by netkerf.
# Bank 14 needs 3.3 V.
# Bank 35 needs 3.3 V.
set_property CFGBVS VCCO [current_design]
set_property -dict {PACKAGE_PIN E3 IOSTANDARD LVCMOS33} [get_ports {clk}]
set_property -dict {PACKAGE_PIN R11 IOSTANDARD LVCMOS33} [get_ports {q}]
set_property -dict {PACKAGE_PIN H5 IOSTANDARD LVCMOS33 SLEW FAST} [get_ports {y}]
create_clock -period 30 [get_ports {clk}]
