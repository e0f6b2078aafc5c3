# From standard-cell Verilog, Liberty and SDC to Verilog with a module for each chiplet, cut for slack.
#
#     cd ../examples/cells
#     TCLLIBPATH=PREFIX/lib tclsh ../../c_examples/chiplets.tcl sums.v cells.lib sums.sdc 3 cut.v

package require netkerf

if {$argc != 5} {
    puts stderr "usage: chiplets.tcl NETLIST LIBERTY SDC CHIPLETS OUTPUT"
    exit 2
}
lassign $argv netlist liberty sdc count output

set design [netkerf::read_design $netlist -cells [list $liberty]]
set timing [list -timing true -constraints [list $sdc] -crossing_delay 0.5]

# The least cut, for comparison, is timed only afterwards.
set plain [netkerf::partition $design -k $count -ubfactor 5]
set judged [netkerf::evaluate $design [netkerf::blocks $plain] {*}$timing]
set timed [netkerf::partition $design -k $count -ubfactor 5 {*}$timing]

puts "uncut: slack [dict get [netkerf::report $timed] timing uncut_slack_ns] ns"
foreach {name result} [list plain $judged timed $timed] {
    set report [netkerf::report $result]
    puts "$name: slack [dict get $report timing slack_ns] ns, cut [dict get $report cut]"
}

set names {}
foreach block [dict get [netkerf::report $timed] blocks] {
    lappend names chiplet[llength $names]
    puts "[lindex $names end]: area [dict get $block weights], [dict get $block pins] pins"
}
netkerf::write_partition $timed $output -block_names $names
netkerf::free $plain $judged $timed $design
