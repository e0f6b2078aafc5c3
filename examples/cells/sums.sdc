create_clock -name clk -period 3 [get_ports clk]
set_input_delay -clock clk 0.2 [get_ports {x* carry_in}]
set_output_delay -clock clk 0.2 [all_outputs]
