// A two-bit adder of gate primitives, with one level of hierarchy.
module full_adder (a, b, carry_in, sum, carry_out);
  input a, b, carry_in;
  output sum, carry_out;
  wire odd, both, passed;
  xor (odd, a, b);
  xor (sum, odd, carry_in);
  and (both, a, b);
  and (passed, odd, carry_in);
  or (carry_out, both, passed);
endmodule

module adder (input [1:0] a, b, input carry, output [2:0] sum);
  wire middle;
  full_adder low (a[0], b[0], carry, sum[0], middle);
  full_adder high (.a(a[1]), .b(b[1]), .carry_in(middle), .sum(sum[1]), .carry_out(sum[2]));
endmodule
