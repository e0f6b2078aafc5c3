module top (c, a, b, y);
  input c;
  input a;
  input b;
  output y;
  wire logic$7;
  fpga0 u_fpga0 (.c(c), .b(b), .logic$7(logic$7), .y(y));
  fpga1 u_fpga1 (.c(c), .a(a), .logic$7(logic$7));
endmodule
