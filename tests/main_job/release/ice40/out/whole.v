module steps (clk, a, y);
  input clk;
  input [1:0] a;
  output [1:0] y;
  wire q;
  fpga0 u_fpga0 (.clk(clk), .\a[0] (a[0]), .\a[1] (a[1]), .q(q));
  fpga1 u_fpga1 (.clk(clk), .q(q), .\y[0] (y[0]), .\y[1] (y[1]));
endmodule

module fpga0 (clk, \a[0] , \a[1] , q);
  input clk;
  input \a[0] ;
  input \a[1] ;
  output q;
  wire p;
  SB_LUT4 #(.LUT_INIT(16'h6666)) first_sum (.I0(\a[0] ), .I1(\a[1] ), .I2(1'b0), .I3(1'b0), .O(p));
  SB_DFF first_flop (.C(clk), .D(p), .Q(q));
endmodule

module fpga1 (clk, q, \y[0] , \y[1] );
  input clk;
  input q;
  output \y[0] ;
  output \y[1] ;
  wire r;
  SB_LUT4 #(.LUT_INIT(16'h8888)) second_both (.I0(q), .I1(\y[0] ), .I2(1'b0), .I3(1'b0), .O(r));
  SB_DFF second_flop (.C(clk), .D(q), .Q(\y[0] ));
  SB_DFF second_last (.C(clk), .D(r), .Q(\y[1] ));
endmodule
