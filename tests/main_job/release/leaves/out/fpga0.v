module fpga0 (c, b, logic$7, y);
  input c;
  input b;
  input logic$7;
  output y;
  wire t;
  wire u;
  dff g (.c(c), .d(t), .q(u));
  lcell l (.a(logic$7), .b(b), .y(t));
  and (y, u, b);
endmodule

`ifndef NETKERF_MODULE_dff
`define NETKERF_MODULE_dff
module dff (input c, d, output reg q); always @(posedge c) q <= d; endmodule
`endif

`ifndef NETKERF_MODULE_lcell
`define NETKERF_MODULE_lcell
module lcell (input a, b, output y); endmodule
`endif
