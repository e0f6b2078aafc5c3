module dff (input c, d, output reg q); always @(posedge c) q <= d; endmodule
module top (input c, a, b, output y);
  dff f (c, a, s), g (c, t, u);
  lcell l (.a(!s), .b(b), .y(t));
  and (y, u, b);
endmodule
module lcell (input a, b, output y); endmodule
