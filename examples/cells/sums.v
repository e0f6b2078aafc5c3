// Three accumulators in a row, each of which adds up the one before, on the cells of cells.lib.
module full_adder (input a, b, c, output sum, carry);
  wire odd, both, passed;
  XOR2 x0 (.A(a), .B(b), .Y(odd));
  XOR2 x1 (.A(odd), .B(c), .Y(sum));
  NAND2 n0 (.A(a), .B(b), .Y(both));
  NAND2 n1 (.A(odd), .B(c), .Y(passed));
  NAND2 n2 (.A(both), .B(passed), .Y(carry));
endmodule

module accumulator (input clk, input [7:0] x, input carry_in, output [7:0] total, output overflow);
  wire [7:0] sum;
  wire [8:1] carry;
  full_adder a0 (.a(x[0]), .b(total[0]), .c(carry_in), .sum(sum[0]), .carry(carry[1]));
  full_adder a1 (.a(x[1]), .b(total[1]), .c(carry[1]), .sum(sum[1]), .carry(carry[2]));
  full_adder a2 (.a(x[2]), .b(total[2]), .c(carry[2]), .sum(sum[2]), .carry(carry[3]));
  full_adder a3 (.a(x[3]), .b(total[3]), .c(carry[3]), .sum(sum[3]), .carry(carry[4]));
  full_adder a4 (.a(x[4]), .b(total[4]), .c(carry[4]), .sum(sum[4]), .carry(carry[5]));
  full_adder a5 (.a(x[5]), .b(total[5]), .c(carry[5]), .sum(sum[5]), .carry(carry[6]));
  full_adder a6 (.a(x[6]), .b(total[6]), .c(carry[6]), .sum(sum[6]), .carry(carry[7]));
  full_adder a7 (.a(x[7]), .b(total[7]), .c(carry[7]), .sum(sum[7]), .carry(carry[8]));
  DFF r0 (.CK(clk), .D(sum[0]), .Q(total[0]));
  DFF r1 (.CK(clk), .D(sum[1]), .Q(total[1]));
  DFF r2 (.CK(clk), .D(sum[2]), .Q(total[2]));
  DFF r3 (.CK(clk), .D(sum[3]), .Q(total[3]));
  DFF r4 (.CK(clk), .D(sum[4]), .Q(total[4]));
  DFF r5 (.CK(clk), .D(sum[5]), .Q(total[5]));
  DFF r6 (.CK(clk), .D(sum[6]), .Q(total[6]));
  DFF r7 (.CK(clk), .D(sum[7]), .Q(total[7]));
  DFF flag (.CK(clk), .D(carry[8]), .Q(overflow));
endmodule

module sums (input clk, input [7:0] x, input carry_in, output [7:0] y, output overflow);
  wire [7:0] first, second;
  wire [1:0] flags;
  accumulator s0 (.clk(clk), .x(x), .carry_in(carry_in), .total(first), .overflow(flags[0]));
  accumulator s1 (.clk(clk), .x(first), .carry_in(flags[0]), .total(second), .overflow(flags[1]));
  accumulator s2 (.clk(clk), .x(second), .carry_in(flags[1]), .total(y), .overflow(overflow));
endmodule
