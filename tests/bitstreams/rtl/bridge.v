// Two board clocks with a synchroniser between them, a row of delay lines in block RAM, a tristate bus,
// and outputs that are constant, repeat an input, or repeat each other.
module bridge (
    input fast, slow, request, drive, loop_in,
    inout [3:0] bus,
    output high, low, loop_out, tick, tick_again
);
    (* ASYNC_REG = "TRUE" *) reg [1:0] sync = 0;
    reg toggle = 0;
    reg [7:0] beat = 0;
    always @(posedge slow) {beat, toggle} <= {beat + 8'd1, toggle ^ request};
    always @(posedge fast) sync <= {sync[0], toggle};

    localparam LINES = 6;
    wire [7:0] tap[0:LINES];
    assign tap[0] = {sync[1], request, drive, loop_in, drive ? 4'd5 : bus};

    genvar n;
    for (n = 0; n < LINES; n = n + 1) begin : line
        reg [7:0] memory[0:63];
        reg [5:0] at = 0;
        reg [7:0] delayed, sum = 0;
        wire [5:0] ahead = at + 7 + n;
        integer i;
        initial for (i = 0; i < 64; i = i + 1) memory[i] = i * (n + 3);
        always @(posedge fast) begin
            at <= at + 1;
            memory[at] <= tap[n];
            delayed <= memory[ahead];
            if (at != 0) sum <= sum + delayed;
        end
        assign tap[n+1] = sum;
    end

    assign bus = drive ? tap[LINES][3:0] ^ tap[LINES][7:4] : 4'bz;
    assign high = 1, low = 0, loop_out = loop_in, tick = beat[7], tick_again = tick;
endmodule
