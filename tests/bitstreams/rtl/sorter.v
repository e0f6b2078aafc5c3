// A systolic sorter. Its comparators are carries with no LUT beside them, and its counters with two
// enables break their carry chains.
module sorter (
    input clk,
    input [7:0] sample,
    output [7:0] smallest,
    output busy
);
    wire clear = sample[2:0] == 0;
    localparam PLACES = 12;
    wire [7:0] passed[0:PLACES];
    wire [PLACES:0] swapped;
    assign passed[0] = sample, swapped[0] = 0, smallest = passed[PLACES], busy = swapped[PLACES];

    genvar n;
    for (n = 0; n < PLACES; n = n + 1) begin : place
        reg [7:0] held = 0, out = 0;
        reg [5:0] swaps = 0;
        reg flag = 0;
        wire larger = passed[n] > held;
        wire [6:0] next = swaps + passed[n][5:0] + swapped[n];
        always @(posedge clk) begin
            if (clear) held <= 0;
            else if (larger) held <= passed[n];
            out <= larger ? held : passed[n];
            if (larger) swaps[2:0] <= next[2:0];
            if (swapped[n]) swaps[5:3] <= next[5:3];
            flag <= next[6];
        end
        assign passed[n+1] = out, swapped[n+1] = flag;
    end
endmodule
