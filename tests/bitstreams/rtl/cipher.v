// Rounds of a small substitution-permutation cipher: LUTs and flip-flops, on a clock that it buffers itself.
module cipher (
    input pad, resetn,
    input [15:0] plain,
    output [15:0] secret
);
    localparam ROUNDS = 16;
    localparam [63:0] BOX = 64'h3d7a_0c95_e1b8_46f2;
    wire clk;
    SB_GB_IO #(.PIN_TYPE(6'b000001)) buffer (.PACKAGE_PIN(pad), .GLOBAL_BUFFER_OUTPUT(clk));
    wire [15:0] state[0:ROUNDS];
    assign state[0] = plain, secret = state[ROUNDS];

    genvar n, b;
    for (n = 0; n < ROUNDS; n = n + 1) begin : round
        reg [15:0] mixed = 0;
        wire [15:0] boxed;
        for (b = 0; b < 4; b = b + 1) begin : box
            assign {boxed[b], boxed[b+4], boxed[b+8], boxed[b+12]} = BOX[state[n][4*b+:4]*4+:4];
        end
        always @(posedge clk or negedge resetn)
            if (!resetn) mixed <= 0;
            else mixed <= boxed ^ {boxed[10:0], boxed[15:11]} ^ (16'h9e37 * n);
        assign state[n+1] = mixed;
    end
endmodule
