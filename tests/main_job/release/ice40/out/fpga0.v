module fpga0 (clk, \a[0] , \a[1] , q);
  input clk;
  input \a[0] ;
  input \a[1] ;
  output q;
  wire p;
  SB_LUT4 #(.LUT_INIT(16'h6666)) first_sum (.I0(\a[0] ), .I1(\a[1] ), .I2(1'b0), .I3(1'b0), .O(p));
  SB_DFF first_flop (.C(clk), .D(p), .Q(q));
endmodule
