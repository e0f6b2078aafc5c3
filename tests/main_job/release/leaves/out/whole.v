module top (c, a, b, y);
  input c;
  input a;
  input b;
  output y;
  wire logic$7;
  fpga0 u_fpga0 (.c(c), .b(b), .logic$7(logic$7), .y(y));
  fpga1 u_fpga1 (.c(c), .a(a), .logic$7(logic$7));
endmodule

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

(* netkerf_netlist *) module fpga1 (c, a, logic$7);
  input c;
  input a;
  output logic$7;
  wire s;
  dff f (.c(c), .d(a), .q(s));
  assign logic$7 = ~s;
endmodule

module dff (input c, d, output reg q); always @(posedge c) q <= d; endmodule

module lcell (input a, b, output y); endmodule
