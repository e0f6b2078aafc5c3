(* netkerf_netlist *) module fpga1 (a, y);
  input a;
  output y;
  wire high;
  pullup (high);
  and g (y, a, high);
endmodule
