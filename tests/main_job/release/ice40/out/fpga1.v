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
