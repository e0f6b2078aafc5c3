// 180 flip-flops, each with an enable of its own. They take few logic cells, but a tile each.
module enables (
    input clk, data,
    input [3:0] select,
    output last
);
    reg [181:0] chain = 0;
    assign last = chain[181];
    always @(posedge clk) chain[1:0] <= {chain[0], data};

    genvar n;
    for (n = 2; n < 182; n = n + 1) begin : link
        always @(posedge clk) if (select[n%4] | chain[n-2]) chain[n] <= chain[n-1];
    end
endmodule
