module steps (input clk, input [1:0] a, output y);
  wire p, q;
  LUT2 #(.INIT(4'h6)) first_sum (.I0(a[0]), .I1(a[1]), .O(p));
  FDRE #(.INIT(1'b1)) first_flop (.C(clk), .CE(1'b1), .R(1'b0), .D(p), .Q(q));
  FDRE second_flop (.C(clk), .CE(1'b1), .R(1'b0), .D(q), .Q(y));
endmodule
