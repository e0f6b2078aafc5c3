module top (a, b, y, z);
  input a;
  input b;
  output y;
  output z;
  fpga0 u_fpga0 (.b(b), .z(z));
  fpga1 u_fpga1 (.a(a), .y(y));
endmodule
