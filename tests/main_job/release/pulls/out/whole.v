module top (a, b, y, z);
  input a;
  input b;
  output y;
  output z;
  fpga0 u_fpga0 (.b(b), .z(z));
  fpga1 u_fpga1 (.a(a), .y(y));
endmodule

module fpga0 (b, z);
  input b;
  output z;
  wire t;
  tri0 low;
  or h (t, b, low);
  not n (z, t);
endmodule

(* netkerf_netlist *) module fpga1 (a, y);
  input a;
  output y;
  wire high;
  pullup (high);
  and g (y, a, high);
endmodule
