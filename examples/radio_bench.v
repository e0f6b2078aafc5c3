// Feeds the radio a square wave near its tuning, and prints its outputs in each cycle.
module bench;
  reg clk = 0;
  reg [7:0] cycle = 0;
  wire serial;
  wire [3:0] meter;
  radio receiver (.clk(clk), .sample(cycle[3] ? 8'd100 : -8'd100), .frequency(16'd4100), .serial(serial), .meter(meter));
  initial begin
    repeat (400) begin
      #5 clk = 1;
      #5 clk = 0;
      cycle = cycle + 1;
      $display("%b %b", serial, meter);
    end
    $finish;
  end
endmodule
