module steps (clk, a, y);
  input clk;
  input [1:0] a;
  output y;
  wire q;
  fpga0 u_fpga0 (.clk(clk), .\a[0] (a[0]), .\a[1] (a[1]), .q(q));
  fpga1 u_fpga1 (.clk(clk), .q(q), .y(y));
endmodule
