"""The keywords of each job. `make header` writes this file from the table of options."""

from typing import Literal

from numpy.typing import ArrayLike

from .values import Callbacks, Paths, Rows, StrPath, Words


class ReadOptions(Callbacks, total=False):
    threads: Words | None
    """The number of threads, which never changes the result (default 0: one for each core)."""
    top: Words | None
    """The top module (default: the one that no other uses)."""
    cells: Paths | None
    """Cell definitions: Liberty, genlib, Verilog or BLIF."""
    no_mmap: bool | None
    """Copy large files into memory, in place of mapping a temporary copy."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""


class PartitionOptions(Callbacks, total=False):
    k: Words | None
    """The number of blocks."""
    epsilon: Words | None
    """A block may hold (1 + E) times its share of the weight (default 0.03)."""
    ubfactor: Words | None
    """Keep each block within 100/K +- U percent of the weight."""
    shares: Words | None
    """Divide the weight in this ratio, such as 2,1,1, within epsilon or ubfactor."""
    capacity: Rows | None
    """The most that a block may hold of each resource; give it once for each block."""
    minimum: Rows | None
    """The least that a block must hold of each resource; give it once for each capacity."""
    objective: Literal["cut", "km1", "soed"] | None
    """What to minimise (default cut)."""
    net_weights: StrPath | None
    """Weigh nets as this file says, with `name weight` on each line."""
    net_weight_values: ArrayLike | None
    """A weight for each net."""
    timing: bool | None
    """Heed the slack of paths, by Liberty's delays and SDC's constraints."""
    net_slacks: ArrayLike | None
    """The slack of each net in nanoseconds, to heed in place of the netlist's own."""
    timing_path: Rows | None
    """A path to heed: its slack in nanoseconds, and then its nets by number from 0."""
    cell_weights: StrPath | None
    """Weigh cells as this file says, with `name weight` on each line."""
    cell_weight_values: ArrayLike | None
    """For each cell, its weight, or one for each resource."""
    groups: ArrayLike | None
    """The group of each cell, or -1 for none; a group stays in one block."""
    fixed: StrPath | None
    """Fix cells to blocks, as this file says."""
    fixed_blocks: ArrayLike | None
    """The block that each cell is fixed to, or -1 where it is free."""
    initial: Paths | None
    """Improve this partition, which may leave cells out; several are recombined."""
    initial_blocks: ArrayLike | None
    """Improve the partition that has this block for each cell, or -1 for none; several are recombined."""
    move_cost: Words | None
    """Move a cell from its block in the first start only where that saves more than so many nets."""
    allow_imbalance: bool | None
    """Return the least overloaded partition when no legal one is found."""
    preset: Literal["fast", "default", "quality", "best"] | None
    """How much time to trade for quality."""
    algorithm: Literal["multilevel", "kl", "fm", "grow", "spectral", "flow", "ratio-cut", "cheng-wei", "cmm", "anneal", "genetic"] | None
    """The method (default multilevel)."""
    replicate: Literal["none", "logic", "all"] | None
    """Which cells may be copied so that fewer nets cross (default: logic to assign, none to partition)."""
    replicate_area: Words | None
    """Copies add at most this share to the weight, and to a block's balance limit (default 0.05)."""
    constraints: Paths | None
    """Where cells go and which pins ports have: netkerf's own format, PCF, LPF or XDC."""
    whole_instances: Words | None
    """Cut only between instances: those so many levels below the top stay whole."""
    seed: Words | None
    """The same input, options and seed give the same result (default 0)."""
    threads: Words | None
    """The number of threads, which never changes the result (default 0: one for each core)."""
    time_limit: Words | None
    """Stop searching after this long, with the best legal result so far."""
    no_mmap: bool | None
    """Copy large files into memory, in place of mapping a temporary copy."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""
    crossing_delay: Words | None
    """What timing charges a path between two blocks (default 0.5)."""
    levels: Words | None
    """Nested block counts, the innermost first: 2,4,3 is 2 blocks in a chip, 4 chips on a card, 3 cards."""
    level_costs: Words | None
    """What a crossing costs at each level (default 1,10,20)."""
    port_blocks: Rows | None
    """Fix ports to blocks, by name or pattern, and leave their cells free."""
    block_pins: Words | None
    """The most nets that may leave a block, with ports: one limit for all, or one for each between commas."""
    allow_empty: bool | None
    """Let a block have no cell."""
    bins: Words | None
    """Balance the blocks in each bin of such a grid over the placed cells."""
    bin_epsilon: Words | None
    """In a bin, a block may hold (1 + E) times its share (default 0.1)."""
    placement: StrPath | None
    """A DEF file that places the cells (default: the .pl file of a Bookshelf design)."""
    position_values: ArrayLike | None
    """The x and the y of each cell."""
    tries: Words | None
    """Keep the best of N runs for each bisection (default: by the preset)."""
    start: Literal["random", "grow", "spectral"] | None
    """Where to begin without an initial partition (default random)."""
    trace: StrPath | None
    """Write the moves, gains and cut of each pass here, as CSV."""
    kl_passes: Words | None
    """The most passes of kl (default: until one gains nothing)."""
    kl_largest_net: Words | None
    """A larger net makes no clique (default 50)."""
    fm_passes: Words | None
    """The most passes of fm (default: until one gains nothing)."""
    fm_patience: Words | None
    """End a pass so many moves after its best state (default: never)."""
    grow_from_rim: bool | None
    """Grow from the cell furthest from a random one."""
    flow_piercing: Literal["distance", "random"] | None
    """Which neighbour joins the smaller side (default distance)."""
    flow_batch: Words | None
    """The neighbours that join at once, for each net cut so far; 0 is one at a time (default 0.2)."""
    ratio_cut_passes: Words | None
    """The most rounds of shifting, and of swapping (default: while they gain)."""
    cheng_wei_groups: Words | None
    """A cluster weighs at most the total over G (default 50)."""
    cheng_wei_runs: Words | None
    """The runs of FM on the clusters (default 40)."""
    cmm_groups: Words | None
    """A cluster weighs at most the total over G (default 200)."""
    cmm_runs: Words | None
    """The runs on the clusters (default 5)."""
    cmm_trials: Words | None
    """The trials in a run (default 20)."""
    cmm_passes: Words | None
    """The passes in a trial (default 100)."""
    cmm_gslb: Words | None
    """Each trial's first GSLB, as a share of the weight (default: self-adjusting)."""
    cmm_net_weighting: Words | None
    """What connection counts beside gain (default: self-adjusting)."""
    anneal_sweeps: Words | None
    """The moves proposed at each temperature, for each cell (default 64)."""
    anneal_cooling: Words | None
    """How fast the temperature falls (default 0.7)."""
    anneal_acceptance: Words | None
    """The uphill moves accepted at first (default 0.3, or 0.02 from a good start)."""
    genetic_population: Words | None
    """The members (default 24)."""
    genetic_generations: Words | None
    """The most generations (default 40)."""
    genetic_crossover_points: Words | None
    """The places at which crossover changes parent (default 5)."""
    genetic_mutation: Words | None
    """The chance that a cell of a child moves (default 0.002)."""
    genetic_evolution: Words | None
    """The children made by simulated evolution, not crossover (default 0.2)."""
    genetic_fm_passes: Words | None
    """The most passes of FM for each child (default 4)."""
    spectral_sweep: Literal["cut", "ratio"] | None
    """What a sweep looks for (default cut)."""
    spectral_eigenvectors: Words | None
    """The eigenvectors to cut along (default 6)."""
    spectral_directions: Words | None
    """The random directions among them to try too (default 32)."""
    spectral_reweight: Words | None
    """The rounds of reweighting (default 4)."""
    spectral_exponent: Words | None
    """Reweight towards length to the power P (default 1)."""
    spectral_largest_net: Words | None
    """Leave larger nets out of the Laplacian (default 1000)."""
    spectral_tolerance: Words | None
    """The residual of an eigenvector, over its eigenvalue (default 0.01)."""


class EvaluateOptions(Callbacks, total=False):
    k: Words | None
    """The number of blocks."""
    epsilon: Words | None
    """A block may hold (1 + E) times its share of the weight (default 0.03)."""
    ubfactor: Words | None
    """Keep each block within 100/K +- U percent of the weight."""
    shares: Words | None
    """Divide the weight in this ratio, such as 2,1,1, within epsilon or ubfactor."""
    capacity: Rows | None
    """The most that a block may hold of each resource; give it once for each block."""
    minimum: Rows | None
    """The least that a block must hold of each resource; give it once for each capacity."""
    net_weights: StrPath | None
    """Weigh nets as this file says, with `name weight` on each line."""
    net_weight_values: ArrayLike | None
    """A weight for each net."""
    timing: bool | None
    """Heed the slack of paths, by Liberty's delays and SDC's constraints."""
    net_slacks: ArrayLike | None
    """The slack of each net in nanoseconds, to heed in place of the netlist's own."""
    timing_path: Rows | None
    """A path to heed: its slack in nanoseconds, and then its nets by number from 0."""
    cell_weights: StrPath | None
    """Weigh cells as this file says, with `name weight` on each line."""
    cell_weight_values: ArrayLike | None
    """For each cell, its weight, or one for each resource."""
    groups: ArrayLike | None
    """The group of each cell, or -1 for none; a group stays in one block."""
    fixed: StrPath | None
    """Fix cells to blocks, as this file says."""
    fixed_blocks: ArrayLike | None
    """The block that each cell is fixed to, or -1 where it is free."""
    constraints: Paths | None
    """Where cells go and which pins ports have: netkerf's own format, PCF, LPF or XDC."""
    whole_instances: Words | None
    """Cut only between instances: those so many levels below the top stay whole."""
    no_mmap: bool | None
    """Copy large files into memory, in place of mapping a temporary copy."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""
    crossing_delay: Words | None
    """What timing charges a path between two blocks (default 0.5)."""
    levels: Words | None
    """Nested block counts, the innermost first: 2,4,3 is 2 blocks in a chip, 4 chips on a card, 3 cards."""
    level_costs: Words | None
    """What a crossing costs at each level (default 1,10,20)."""
    port_blocks: Rows | None
    """Fix ports to blocks, by name or pattern, and leave their cells free."""
    block_pins: Words | None
    """The most nets that may leave a block, with ports: one limit for all, or one for each between commas."""
    allow_empty: bool | None
    """Let a block have no cell."""
    bins: Words | None
    """Balance the blocks in each bin of such a grid over the placed cells."""
    bin_epsilon: Words | None
    """In a bin, a block may hold (1 + E) times its share (default 0.1)."""
    placement: StrPath | None
    """A DEF file that places the cells (default: the .pl file of a Bookshelf design)."""
    position_values: ArrayLike | None
    """The x and the y of each cell."""


class AssignOptions(Callbacks, total=False):
    preset: Literal["fast", "default", "quality", "best"] | None
    """How much time to trade for quality."""
    algorithm: Literal["auto", "wcdp"] | None
    """The method (default auto)."""
    replicate: Literal["none", "logic", "all"] | None
    """Which cells may be copied so that fewer nets cross (default: logic to assign, none to partition)."""
    timing: bool | None
    """Shorten the longest path, which is the default if the device library has delays."""
    no_timing: bool | None
    """Cut without regard to time. The clocks are still estimated and judged."""
    constraints: Paths | None
    """Where cells go and which pins ports have: netkerf's own format, PCF, LPF or XDC."""
    whole_instances: Words | None
    """Cut only between instances: those so many levels below the top stay whole."""
    seed: Words | None
    """The same input, options and seed give the same result (default 0)."""
    threads: Words | None
    """The number of threads, which never changes the result (default 0: one for each core)."""
    time_limit: Words | None
    """Stop searching after this long, with the best legal result so far."""
    format: Literal["blif", "verilog", "json"] | None
    """The format of the netlists (default: the design's)."""
    no_mmap: bool | None
    """Copy large files into memory, in place of mapping a temporary copy."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""
    parts: Rows | None
    """Use only these of the library's parts: names or patterns, between commas."""
    price: Rows | None
    """Your own price for a part."""
    max_use: Rows | None
    """The share of a part's logic that may be filled."""
    available: Rows | None
    """How many of a part may be used."""
    reserved_pins: Rows | None
    """How many of a part's user pins to leave unused."""
    avoid_pins: Rows | None
    """Package pins that no port may have."""
    cut_clocks: bool | None
    """Let any clock that is made inside the design go from one real part to another."""
    no_startup: bool | None
    """Leave out the logic by which real parts wait for each other at start-up."""
    ungated_clocks: Rows | None
    """Clock inputs that only run in bursts, of which start-up logic must take no edge."""
    board: StrPath | None
    """Map onto the FPGAs and the links of this board, in place of choosing devices."""
    max_hops: Words | None
    """The most links between a net's source and an FPGA that needs it (default: the board's limit)."""
    card_devices: Words | None
    """Pack the chosen devices onto the fewest cards that hold N each."""
    card_pins: Words | None
    """The most nets that may leave a card, the design's ports included."""
    multiplex: bool | None
    """Let signals share wires, clocked by the new input link_clk."""
    max_cycles: Words | None
    """The most cycles of link_clk that a path over shared wires may take."""
    trace_delay: Words | None
    """The delay of the longest trace between two devices (default 1)."""
    clock_skew: Words | None
    """The most by which a clock reaches one device before another (default 0.5)."""
    crossing_delay: Words | None
    """The delay of a whole crossing, in place of both pads, the trace and the default skew."""
    from_: StrPath | None
    """Keep the devices, wires and pins of the result in this folder, and move few cells."""
    afresh: bool | None
    """Design a new board, even if the output folder holds a result with package pins."""
    rewire: bool | None
    """Allow changes to the board that is kept, and list them in changes.csv."""
    spare_wires: Words | None
    """The most spare wires between each two devices of a new board (default: a quarter of those in use)."""
    wcdp_starts: Words | None
    """The orderings to try (default: by the preset and the size)."""
    wcdp_alpha: Words | None
    """The weight of the perimeter in SCMP (default: 0.3, then drawn for each start)."""
    wcdp_window: Words | None
    """Only the last so many cells attract in full (default: all, then drawn)."""
    wcdp_tail: Words | None
    """The attraction fades over so many more (default: 0, then drawn)."""
    wcdp_cluster_size: Words | None
    """The most cells in a cluster; 1 turns clustering off (default: by the devices)."""
    wcdp_rotations: Words | None
    """The places at which the best ordering's ring is opened again (default: by the size)."""


class OrderOptions(Callbacks, total=False):
    net_weights: StrPath | None
    """Weigh nets as this file says, with `name weight` on each line."""
    net_weight_values: ArrayLike | None
    """A weight for each net."""
    cell_weights: StrPath | None
    """Weigh cells as this file says, with `name weight` on each line."""
    cell_weight_values: ArrayLike | None
    """For each cell, its weight, or one for each resource."""
    seed: Words | None
    """The same input, options and seed give the same result (default 0)."""
    threads: Words | None
    """The number of threads, which never changes the result (default 0: one for each core)."""
    no_mmap: bool | None
    """Copy large files into memory, in place of mapping a temporary copy."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""
    spectral_reweight: Words | None
    """The rounds of reweighting (default 4)."""
    spectral_exponent: Words | None
    """Reweight towards length to the power P (default 1)."""
    spectral_largest_net: Words | None
    """Leave larger nets out of the Laplacian (default 1000)."""
    spectral_tolerance: Words | None
    """The residual of an eigenvector, over its eigenvalue (default 0.01)."""
    algorithm: Literal["scmp", "scaled-cost", "max-adjacency", "min-perimeter", "absorption", "spectral"] | None
    """The method (default scmp)."""
    alpha: Words | None
    """The weight of the perimeter in SCMP (default 0.3)."""
    window: Words | None
    """Only the last so many cells attract in full (default: all)."""
    tail: Words | None
    """The attraction fades over so many more (default 0)."""


class ClusterOptions(Callbacks, total=False):
    net_weights: StrPath | None
    """Weigh nets as this file says, with `name weight` on each line."""
    net_weight_values: ArrayLike | None
    """A weight for each net."""
    cell_weights: StrPath | None
    """Weigh cells as this file says, with `name weight` on each line."""
    cell_weight_values: ArrayLike | None
    """For each cell, its weight, or one for each resource."""
    seed: Words | None
    """The same input, options and seed give the same result (default 0)."""
    threads: Words | None
    """The number of threads, which never changes the result (default 0: one for each core)."""
    no_mmap: bool | None
    """Copy large files into memory, in place of mapping a temporary copy."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""
    ratio_cut_passes: Words | None
    """The most rounds of shifting, and of swapping (default: while they gain)."""
    spectral_eigenvectors: Words | None
    """The eigenvectors to cut along (default 6)."""
    spectral_directions: Words | None
    """The random directions among them to try too (default 32)."""
    spectral_reweight: Words | None
    """The rounds of reweighting (default 4)."""
    spectral_exponent: Words | None
    """Reweight towards length to the power P (default 1)."""
    spectral_largest_net: Words | None
    """Leave larger nets out of the Laplacian (default 1000)."""
    spectral_tolerance: Words | None
    """The residual of an eigenvector, over its eigenvalue (default 0.01)."""
    algorithm: Literal["bottom-up", "spectral", "ratio-cut", "wcdp"] | None
    """The method (default bottom-up)."""
    alpha: Words | None
    """The weight of the perimeter in SCMP (default 0.3)."""
    window: Words | None
    """Only the last so many cells attract in full (default: all)."""
    tail: Words | None
    """The attraction fades over so many more (default 0)."""
    cluster_size: Words | None
    """The most cells in a cluster (default 32, unless a weight is given)."""
    cluster_weight: Words | None
    """The most weight in a cluster, in each resource."""


class ConvertOptions(Callbacks, total=False):
    format: Literal["blif", "verilog", "json", "bookshelf", "hmetis"] | None
    """The format to write (default: the one that the extension stands for)."""
    flatten: bool | None
    """Write one flat module in place of the hierarchy."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""


class ReadLibraryOptions(Callbacks, total=False):
    no_mmap: bool | None
    """Copy large files into memory, in place of mapping a temporary copy."""


class WriteAssignmentOptions(Callbacks, total=False):
    threads: Words | None
    """The number of threads, which never changes the result (default 0: one for each core)."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""
    afresh: bool | None
    """Design a new board, even if the output folder holds a result with package pins."""


class WritePartitionOptions(Callbacks, total=False):
    block_names: Rows | None
    """The name of each block's module in a netlist (default TOP_block0 and so on)."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""


class VerifyOptions(Callbacks, total=False):
    constraints: Paths | None
    """Where cells go and which pins ports have: netkerf's own format, PCF, LPF or XDC."""
    whole_instances: Words | None
    """Cut only between instances: those so many levels below the top stay whole."""
    threads: Words | None
    """The number of threads, which never changes the result (default 0: one for each core)."""
    no_mmap: bool | None
    """Copy large files into memory, in place of mapping a temporary copy."""
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""
    parts: Rows | None
    """Use only these of the library's parts: names or patterns, between commas."""
    price: Rows | None
    """Your own price for a part."""
    max_use: Rows | None
    """The share of a part's logic that may be filled."""
    available: Rows | None
    """How many of a part may be used."""
    reserved_pins: Rows | None
    """How many of a part's user pins to leave unused."""
    avoid_pins: Rows | None
    """Package pins that no port may have."""
    board: StrPath | None
    """Map onto the FPGAs and the links of this board, in place of choosing devices."""
    max_hops: Words | None
    """The most links between a net's source and an FPGA that needs it (default: the board's limit)."""
    card_devices: Words | None
    """Pack the chosen devices onto the fewest cards that hold N each."""
    card_pins: Words | None
    """The most nets that may leave a card, the design's ports included."""
    multiplex: bool | None
    """Let signals share wires, clocked by the new input link_clk."""
    max_cycles: Words | None
    """The most cycles of link_clk that a path over shared wires may take."""


class SignOffOptions(Callbacks, total=False):
    strict: bool | None
    """Fail on any warning whose code is not allowed, and write nothing."""
    allow: Rows | None
    """Go on where one of these codes would refuse the job or fail --strict."""
    trace_delay: Words | None
    """The delay of the longest trace between two devices (default 1)."""
    clock_skew: Words | None
    """The most by which a clock reaches one device before another (default 0.5)."""
    crossing_delay: Words | None
    """The delay of a whole crossing, in place of both pads, the trace and the default skew."""
