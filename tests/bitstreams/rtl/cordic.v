// One long datapath, with adders in every stage: wherever it is cut, a whole stage's words cross.
module cordic (
    input clk,
    input signed [11:0] angle,
    output signed [11:0] cosine
);
    localparam STAGES = 10;
    localparam [STAGES*12-1:0] ARCTANGENTS =
        {12'd1, 12'd3, 12'd5, 12'd10, 12'd20, 12'd41, 12'd81, 12'd160, 12'd302, 12'd512};
    wire signed [11:0] x[0:STAGES], y[0:STAGES], z[0:STAGES];
    assign x[0] = 1200, y[0] = 0, z[0] = angle, cosine = x[STAGES];

    genvar n;
    for (n = 0; n < STAGES; n = n + 1) begin : stage
        reg signed [11:0] u = 0, v = 0, w = 0;
        always @(posedge clk) begin
            u <= z[n] < 0 ? x[n] + (y[n] >>> n) : x[n] - (y[n] >>> n);
            v <= z[n] < 0 ? y[n] - (x[n] >>> n) : y[n] + (x[n] >>> n);
            w <= z[n] < 0 ? z[n] + ARCTANGENTS[n*12+:12] : z[n] - ARCTANGENTS[n*12+:12];
        end
        assign x[n+1] = u, y[n+1] = v, z[n+1] = w;
    end
endmodule
