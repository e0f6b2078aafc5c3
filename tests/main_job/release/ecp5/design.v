module steps (input clk, input [1:0] a, output y);
  wire p, q;
  LUT4 #(.INIT(16'h6666)) first_sum (.A(a[0]), .B(a[1]), .C(1'b0), .D(1'b0), .Z(p));
  TRELLIS_FF first_flop (.CLK(clk), .LSR(1'b0), .DI(p), .Q(q));
  TRELLIS_FF second_flop (.CLK(clk), .LSR(1'b0), .DI(q), .Q(y));
endmodule
