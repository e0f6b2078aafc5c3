module steps (input clk, input [1:0] a, output [1:0] y);
  wire p, q, r;
  SB_LUT4 #(.LUT_INIT(16'h6666)) first_sum (.I0(a[0]), .I1(a[1]), .I2(1'b0), .I3(1'b0), .O(p));
  SB_DFF first_flop (.C(clk), .D(p), .Q(q));
  SB_LUT4 #(.LUT_INIT(16'h8888)) second_both (.I0(q), .I1(y[0]), .I2(1'b0), .I3(1'b0), .O(r));
  SB_DFF second_flop (.C(clk), .D(q), .Q(y[0]));
  SB_DFF second_last (.C(clk), .D(r), .Q(y[1]));
endmodule
