// Nets that are only pulled, each with one reader.
module top (input a, b, output y, z);
  wire high;
  tri0 low;
  pullup (high);
  and g (y, a, high);
  or h (t, b, low);
  not n (z, t);
endmodule
