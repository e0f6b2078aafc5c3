module fpga1 (clk, q, y);
  input clk;
  input q;
  output y;
  wire clk_inner_1;
  wire q_inner_1;
  wire y_inner;
  FDRE second_flop (.C(clk_inner_1), .CE(1'b1), .R(1'b0), .D(q_inner_1), .Q(y_inner));
  (* netkerf_added = 1 *) IBUF clk_IBUF_1 (.I(clk), .O(clk_inner_1));
  (* netkerf_added = 1 *) IBUF q_IBUF (.I(q), .O(q_inner_1));
  (* netkerf_added = 1 *) OBUF y_OBUF (.I(y_inner), .O(y));
endmodule
