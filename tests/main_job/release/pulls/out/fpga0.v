module fpga0 (b, z);
  input b;
  output z;
  wire t;
  tri0 low;
  or h (t, b, low);
  not n (z, t);
endmodule
