// A radio receiver: it tunes a stream of samples to baseband, filters it, and sends the signal's
// strength down a serial line with a checksum. It is too large for any XC3000, and has few ports.
//
// radio.blif is made from this file, in this folder, by:
//
//   yosys -q -p 'synth -flatten -noabc -top radio; dfflegalize -cell $_DFF_P_ 01; abc -lut 4; opt_clean -purge; rename -enumerate -pattern n%; write_blif -noalias radio.blif' radio.v

// A parabola for each half wave, which is within 6% of a sine.
module sine (input clk, input [7:0] phase, output reg signed [7:0] value = 0);
  wire [6:0] x = phase[6:0];
  wire [6:0] rest = ~x;
  wire [13:0] arch = x * rest;
  wire [7:0] height = {1'b0, arch[11:5]};
  always @(posedge clk) value <= phase[7] ? -height : height;
endmodule

// A cascaded integrator-comb filter of the third order, which decimates on `tick`.
module decimator (input clk, input tick, input signed [9:0] in, output signed [11:0] out);
  reg signed [21:0] sum1 = 0, sum2 = 0, sum3 = 0;
  reg signed [13:0] old1 = 0, old2 = 0, old3 = 0, comb1 = 0, comb2 = 0, comb3 = 0;
  always @(posedge clk) begin
    sum1 <= sum1 + in;
    sum2 <= sum2 + sum1;
    sum3 <= sum3 + sum2;
    if (tick) begin
      {old1, old2, old3} <= {sum3[21:8], comb1, comb2};
      comb1 <= sum3[21:8] - old1;
      comb2 <= comb1 - old2;
      comb3 <= comb2 - old3;
    end
  end
  assign out = comb3[13:2];
endmodule

// A symmetric low-pass filter of seven taps, in transposed form.
module low_pass (input clk, input tick, input signed [11:0] in, output signed [7:0] out);
  reg signed [17:0] z1 = 0, z2 = 0, z3 = 0, z4 = 0, z5 = 0, z6 = 0, z7 = 0;
  wire signed [17:0] x = in;
  // The sign is not added to itself, since nextpnr-ice40 0.4 may never route a LUT with one net on two inputs.
  wire signed [17:0] x3 = $signed({in[11], {1'b0, in[10:0], 1'b0} + {1'b0, in}});
  wire signed [17:0] x14 = (x <<< 4) - (x <<< 1), x20 = (x <<< 4) + (x <<< 2);
  always @(posedge clk)
    if (tick) begin
      z1 <= x;
      z2 <= z1 + x3;
      z3 <= z2 + x14;
      z4 <= z3 + x20;
      z5 <= z4 + x14;
      z6 <= z5 + x3;
      z7 <= z6 + x;
    end
  assign out = z7[17:10];
endmodule

// One of the two branches: mixer, filters, and the square of the result.
module branch (input clk, input tick, input [7:0] phase, input signed [7:0] sample, output reg [14:0] power = 0);
  wire signed [7:0] carrier, filtered;
  wire signed [11:0] slow;
  reg signed [15:0] mixed = 0;
  wire [7:0] size = filtered[7] ? -filtered : filtered;
  sine oscillator (clk, phase, carrier);
  decimator decimator (clk, tick, mixed[15:6], slow);
  low_pass low_pass (clk, tick, slow, filtered);
  always @(posedge clk) begin
    mixed <= sample * carrier;
    power <= size * size & ~15'd2; // Bit 1 of a square is 0, and needs no register.
  end
endmodule

// Sends a start bit, 16 bits of data and their CRC-8, one bit on each tick, over and over.
module transmitter (input clk, input tick, input [15:0] data, output reg line = 1);
  reg [4:0] position = 0;
  reg [15:0] shift = 0;
  reg [7:0] crc = 0;
  always @(posedge clk)
    if (tick) begin
      position <= position + 1;
      if (position == 0) {line, shift, crc} <= {1'b0, data, 8'h00};
      else if (position <= 16) begin
        {line, shift} <= {shift, 1'b0};
        crc <= {crc[6:0], 1'b0} ^ (crc[7] != shift[15] ? 8'h07 : 8'h00);
      end else if (position <= 24) {line, crc} <= {crc, 1'b0};
      else line <= 1;
    end
endmodule

module radio (input clk, input signed [7:0] sample, input [15:0] frequency, output serial, output [3:0] meter);
  reg [15:0] phase = 0, strength = 0;
  reg [3:0] divider = 0;
  reg signed [7:0] held = 0;
  reg tick = 0;
  wire [14:0] in_phase, quadrature;
  branch i (clk, tick, phase[15:8], held, in_phase);
  branch q (clk, tick, phase[15:8] + 8'd64, held, quadrature);
  transmitter transmitter (clk, tick, strength, serial);
  always @(posedge clk) begin
    phase <= phase + frequency;
    divider <= divider + 1;
    tick <= divider == 0;
    held <= sample;
    strength <= in_phase + quadrature;
  end
  assign meter = {|strength[15:12], |strength[15:9], |strength[15:6], |strength[15:3]};
endmodule
