# The main job from Tcl: in tclsh, or in any tool that embeds Tcl.
#
#     TCLLIBPATH=PREFIX/lib tclsh flow.tcl ../examples/radio.blif xc3000 out

package require netkerf

if {$argc != 3} {
    puts stderr "usage: flow.tcl DESIGN LIBRARY DIR"
    exit 2
}
lassign $argv file library folder

set design [netkerf::read_design $file]
puts "[dict get [netkerf::stats $design] cells] cells"

if {[catch {netkerf::assign $design -devices $library} result]} {
    puts stderr $result
    exit [expr {[lindex $::errorCode 1] eq "INFEASIBLE" ? 3 : 1}]
}
foreach warning [netkerf::warnings] {
    puts stderr "warning: $warning"
}

set report [netkerf::report $result]
foreach device [dict get $report devices] {
    set name [dict get $device name]
    puts "$name is an [dict get $device type] that uses [dict get $device use]"
    foreach row [netkerf::pin_list $result $name] {
        puts [format "  %-7s %-7s %s" [dict get $row pin] [dict get $row direction] [dict get $row net]]
    }
}
puts "cost [dict get $report cost], lower bound [dict get $report lower_bound]"

netkerf::write_assignment $result $folder
netkerf::verify $design $folder
netkerf::free $result $design
