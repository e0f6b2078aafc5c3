(* netkerf_netlist *) module fpga1 (c, a, logic$7);
  input c;
  input a;
  output logic$7;
  wire s;
  dff f (.c(c), .d(a), .q(s));
  assign logic$7 = ~s;
endmodule

`ifndef NETKERF_MODULE_dff
`define NETKERF_MODULE_dff
module dff (input c, d, output reg q); always @(posedge c) q <= d; endmodule
`endif
