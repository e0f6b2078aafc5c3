module fpga0 (clk, \a[0] , \a[1] , q);
  input clk;
  input \a[0] ;
  input \a[1] ;
  output q;
  wire p;
  wire clk_inner;
  wire a_0_inner;
  wire a_1_inner;
  wire q_inner;
  LUT2 #(.INIT(4'h6)) first_sum (.I0(a_0_inner), .I1(a_1_inner), .O(p));
  FDRE #(.INIT(1'b1)) first_flop (.C(clk_inner), .CE(1'b1), .R(1'b0), .D(p), .Q(q_inner));
  (* netkerf_added = 1 *) IBUF clk_IBUF (.I(clk), .O(clk_inner));
  (* netkerf_added = 1 *) IBUF a_0_IBUF (.I(\a[0] ), .O(a_0_inner));
  (* netkerf_added = 1 *) IBUF a_1_IBUF (.I(\a[1] ), .O(a_1_inner));
  (* netkerf_added = 1 *) OBUF q_OBUF (.I(q_inner), .O(q));
endmodule
