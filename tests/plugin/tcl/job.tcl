# job.tcl COMMAND FILE ?-option value ...?
# Runs a command of the command line, and writes its result to `tcl`.

package require netkerf

set options [lassign $argv command file]
set result [netkerf::$command [netkerf::read_design $file] {*}$options]
set writers {assign write_assignment order write_order partition write_partition cluster write_partition}
netkerf::[dict get $writers $command] $result tcl
