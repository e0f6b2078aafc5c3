// Four PicoRV32 cores on one bus, with a shared memory. Each runs the same program: it reads its own
// number n, and writes the Fibonacci numbers that follow 1 and n + 1 to `value`, by way of the memory.

(* keep_hierarchy *)
module core (
    input clk, resetn, ready,
    input [31:0] rdata,
    output valid, write,
    output [8:0] word,
    output [31:0] wdata
);
    wire [31:0] address;
    wire [3:0] strobes;
    picorv32 #(.BARREL_SHIFTER(1)) cpu (
        .clk(clk), .resetn(resetn), .mem_valid(valid), .mem_ready(ready), .mem_addr(address),
        .mem_wdata(wdata), .mem_wstrb(strobes), .mem_rdata(rdata),
        .pcpi_wr(1'b0), .pcpi_rd(32'b0), .pcpi_wait(1'b0), .pcpi_ready(1'b0), .irq(32'b0)
    );
    assign word = address[10:2];
    assign write = |strobes;
endmodule

module quad (
    input clk,
    output reg strobe = 0,
    output reg [1:0] writer = 0,
    output reg [15:0] value = 0
);
    reg [3:0] age = 0;
    wire resetn = &age;
    always @(posedge clk) age <= age + !resetn;

    reg [31:0] memory[0:255];
    initial begin
        memory[0] = 32'h40002083;  //       lw   x1, 0x400(x0)
        memory[1] = 32'h00100113;  //       addi x2, x0, 1
        memory[2] = 32'h00108193;  //       addi x3, x1, 1
        memory[3] = 32'h00209293;  //       slli x5, x1, 2
        memory[4] = 32'h00310233;  // loop: add  x4, x2, x3
        memory[5] = 32'h1042a023;  //       sw   x4, 0x100(x5)
        memory[6] = 32'h00018113;  //       addi x2, x3, 0
        memory[7] = 32'h1002a183;  //       lw   x3, 0x100(x5)
        memory[8] = 32'h40302023;  //       sw   x3, 0x400(x0)
        memory[9] = 32'hfedff06f;  //       jal  x0, loop
        memory[10] = 32'h00000013;
    end

    reg [1:0] turn = 0, last = 0;
    reg [3:0] ready = 0;
    reg [31:0] stored;
    reg is_io = 0;
    wire [3:0] valid, write;
    wire [8:0] word[0:3];
    wire [31:0] wdata[0:3];
    wire [31:0] rdata = is_io ? last : stored;
    wire request = resetn && valid[turn];
    wire [8:0] at = word[turn];

    always @(posedge clk) begin
        turn <= turn + 1;
        last <= turn;
        ready <= request << turn;
        is_io <= at[8];
        strobe <= request && write[turn] && at[8];
        if (request && write[turn] && at[8]) {writer, value} <= {turn, wdata[turn][15:0]};
        if (request && write[turn] && !at[8]) memory[at[7:0]] <= wdata[turn];
        else stored <= memory[at[7:0]];
    end

    genvar n;
    for (n = 0; n < 4; n = n + 1) begin : hart
        core unit (clk, resetn, ready[n], rdata, valid[n], write[n], word[n], wdata[n]);
    end
endmodule
