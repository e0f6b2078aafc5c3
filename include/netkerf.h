/* netkerf: balanced min-cut partitioning, and the cheapest set of FPGAs for a netlist.
 * C99 and C++11. Made by cbindgen from src/ffi/c: edit those files, and run `make header`.
 *
 * These rules hold for every function.
 *
 * Errors.    A function that can fail returns a status. Its last argument `error` may be NULL. If not,
 *            `*error` is set to NULL on success, and else to an object that the caller frees with
 *            netkerf_error_free. After a failure a new handle is NULL, and other results are not stored.
 *            The library never prints, exits or aborts, unless memory runs out.
 * Pointers.  NULL where a pointer is needed gives NETKERF_BAD_USAGE. An empty array may be NULL, and each
 *            `_free` function takes NULL. Any other pointer must be valid, for the length that is given.
 * Ownership. No argument is kept: what a handle needs is copied. Handles are independent of each other,
 *            and may be freed in any order. An array, string or summary that a handle owns is read-only,
 *            and lasts until the handle is freed.
 * Threads.   Any thread may call any function. Calls that take a handle as `const` may run at once. A
 *            call that takes it without `const` must have it to itself. A child of fork() must not use
 *            its parent's contexts.
 * Callbacks. They run only on the thread that made the call, during the call. They may call netkerf, but
 *            must not change or free the call's handles, throw, or leave by longjmp.
 * Numbers.   Cells, nets, blocks and devices count from 0. Strings are UTF-8, and paths are any bytes.
 * Versions.  Functions, statuses and options are added, and never changed or taken away. */

#ifndef NETKERF_H
#define NETKERF_H

#include <stdint.h>

/* The version of this header, as major * 10000 + minor * 100 + patch. */
#define NETKERF_VERSION_NUMBER 100

// The level of a message that the user should look at.
#define NETKERF_LOG_WARNING 1

// The level of a remark on the course of the job.
#define NETKERF_LOG_INFO 2

// A design fitted into devices, which are numbered from 0. It never changes, so threads may share it.
typedef struct netkerf_assignment_t netkerf_assignment_t;

// Worker threads that are kept from call to call. Any number of threads may use one context at once.
//
// Wherever a function takes a context, NULL makes that call start and end its own threads.
typedef struct netkerf_context_t netkerf_context_t;

// A circuit: cells, and the nets between them. It never changes, so threads may share it.
typedef struct netkerf_design_t netkerf_design_t;

// What went wrong, where, and what to do about it. Threads may share it.
typedef struct netkerf_error_t netkerf_error_t;

// The device types to choose from, and what each type of cell takes of them. Threads may share it while
// none of them adds to it.
typedef struct netkerf_library_t netkerf_library_t;

// Options and callbacks. A call ignores the options that are not its own, so one set can serve a flow.
// Threads may share it while none of them sets anything in it.
//
// Wherever a function takes options, NULL stands for the defaults.
typedef struct netkerf_options_t netkerf_options_t;

// The cells of a design in a row. It never changes, so threads may share it.
typedef struct netkerf_ordering_t netkerf_ordering_t;

// A block for each cell of a design, with its cost and balance. It never changes, so threads may share it.
typedef struct netkerf_partition_t netkerf_partition_t;

// The figures of a design, a library or a result: what its command prints with `--json`. It never changes,
// so threads may share it. One that is given as `const` belongs to the handle that it came from.
//
// A `path` into it is a JSON Pointer (RFC 6901), such as "/devices/0/use/lut", or "" for the whole.
typedef struct netkerf_summary_t netkerf_summary_t;

// How a call ended: NETKERF_OK or another of the numbers below. They never change, and later versions
// may add more.
typedef int32_t netkerf_status_t;

// Hears that the share `fraction`, from 0 to 1, of `stage` is done. `stage` lasts until it returns.
typedef void (*netkerf_progress_fn)(void *data, const char *stage, double fraction);

// Hears a message, whose `level` is NETKERF_LOG_WARNING or NETKERF_LOG_INFO. `message` lasts
// until it returns.
typedef void (*netkerf_log_fn)(void *data, int32_t level, const char *message);

// Hears a warning with its stable `code`, such as "undriven-net". The strings last until it returns.
typedef void (*netkerf_warning_fn)(void *data, const char *code, const char *message);

// Is asked every few milliseconds whether to stop, and returns nonzero for yes.
typedef int (*netkerf_cancel_fn)(void *data);

// The call did what was asked.
#define NETKERF_OK 0

// A file or an array is malformed, or is past a limit.
#define NETKERF_BAD_INPUT 1

// An argument or an option is null, unknown or out of range, or options contradict each other.
#define NETKERF_BAD_USAGE 2

// No legal result exists, or none was found.
#define NETKERF_INFEASIBLE 3

// A result does not match the design that it was checked against.
#define NETKERF_MISMATCH 4

// A file could not be read or written.
#define NETKERF_IO_ERROR 5

// The cancel callback stopped the call.
#define NETKERF_CANCELLED 6

// netkerf caught a fault of its own. Every handle is still good.
#define NETKERF_INTERNAL_ERROR 7

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library that is running, as "major.minor.patch". The string is static.
const char *netkerf_version(void);

// The same version as major * 10000 + minor * 100 + patch, to compare with NETKERF_VERSION_NUMBER.
int32_t netkerf_version_number(void);

// The status of the call that made `error`; NETKERF_OK for NULL.
netkerf_status_t netkerf_error_status(const netkerf_error_t *error);

// The whole message, to show a user: place, cause and remedy. `error` owns it. It is "" for NULL.
const char *netkerf_error_message(const netkerf_error_t *error);

// The cause alone. `error` owns it. It is "" for NULL.
const char *netkerf_error_cause(const netkerf_error_t *error);

// What the user can do about it, or "". `error` owns it.
const char *netkerf_error_remedy(const netkerf_error_t *error);

// The code with which the option "allow" lifts this refusal, or "" if none does. `error` owns it.
const char *netkerf_error_code(const netkerf_error_t *error);

// The input file at fault, or "". `error` owns it.
const char *netkerf_error_file(const netkerf_error_t *error);

// The line at fault, counted from 1, or 0.
int64_t netkerf_error_line(const netkerf_error_t *error);

// Frees an error and its strings.
void netkerf_error_free(netkerf_error_t *error);

// Makes a context of `threads` threads, with 0 for one on each core. They start when a call first needs
// them, and with 1 none ever does. The option "threads" overrides the number for one call.
//
// The caller owns `*context`.
netkerf_status_t netkerf_context_new(int32_t threads, netkerf_context_t **context, netkerf_error_t **error);

// Frees a context, and waits for its threads to end. What was made with it stays valid.
void netkerf_context_free(netkerf_context_t *context);

// Makes options with every default. The caller owns `*options`.
netkerf_status_t netkerf_options_new(netkerf_options_t **options, netkerf_error_t **error);

// Makes a copy of `original`, with its callbacks and their data. The caller owns `*options`.
netkerf_status_t netkerf_options_clone(const netkerf_options_t *original,
                                       netkerf_options_t **options,
                                       netkerf_error_t **error);

// Frees options. What was made with them stays valid.
void netkerf_options_free(netkerf_options_t *options);

// Sets any option that `netkerf COMMAND --help` lists for a job, by its name without the leading dashes:
// ("k", "4"), ("time-limit", "2.5"). `-` and `_` are the same in a name, and a flag takes "true" or
// "false". An option that may be repeated, such as "cells", gains a value with each call.
//
// The strings are copied. A refused value changes nothing.
netkerf_status_t netkerf_options_set(netkerf_options_t *options,
                                     const char *name,
                                     const char *value,
                                     netkerf_error_t **error);

// Gives an option its default again, however it was set. The arrays go by the names "fixed-blocks",
// "initial-blocks", "capacity", "minimum", "cell-weight-values", "net-weight-values", "position-values" and
// "groups".
netkerf_status_t netkerf_options_unset(netkerf_options_t *options, const char *name, netkerf_error_t **error);

// netkerf_options_set with a whole number, or with 1 or 0 for a flag.
netkerf_status_t netkerf_options_set_int(netkerf_options_t *options,
                                         const char *name,
                                         int64_t value,
                                         netkerf_error_t **error);

// netkerf_options_set with a real number, whatever the host's locale.
netkerf_status_t netkerf_options_set_double(netkerf_options_t *options,
                                            const char *name,
                                            double value,
                                            netkerf_error_t **error);

// Fixes cells: `blocks` has a block for each of `cell_count` cells, or -1 where the cell is free.
//
// The array is copied, and replaces any earlier one. A `cell_count` of 0 frees every cell.
netkerf_status_t netkerf_options_set_fixed(netkerf_options_t *options,
                                           int32_t cell_count,
                                           const int32_t *blocks,
                                           netkerf_error_t **error);

// Keeps cells together: `groups` has a number from 0 for each of `cell_count` cells, or -1 for a cell in no
// group. A partition puts all cells of one number in one block.
//
// The array is copied, and replaces any earlier one. A `cell_count` of 0 leaves no group.
netkerf_status_t netkerf_options_set_groups(netkerf_options_t *options,
                                            int32_t cell_count,
                                            const int32_t *groups,
                                            netkerf_error_t **error);

// Gives the cells other weights than the design's, for all jobs but `assign`: `weights` has `cell_count` rows of
// `resource_count`. Each counts as the shortest decimal that stands for it.
//
// The array is copied, and replaces any earlier one. A `cell_count` of 0 brings back the design's weights.
netkerf_status_t netkerf_options_set_cell_weights(netkerf_options_t *options,
                                                  int32_t cell_count,
                                                  int32_t resource_count,
                                                  const double *weights,
                                                  netkerf_error_t **error);

// netkerf_options_set_cell_weights for the nets, which have one weight each.
netkerf_status_t netkerf_options_set_net_weights(netkerf_options_t *options,
                                                 int32_t net_count,
                                                 const double *weights,
                                                 netkerf_error_t **error);

// Places the cells, for the option "bins": `positions` has an x and then a y for each of `cell_count` cells. A cell
// of no weight may have NaN.
//
// The array is copied, and replaces any earlier one. A `cell_count` of 0 removes it.
netkerf_status_t netkerf_options_set_positions(netkerf_options_t *options,
                                               int32_t cell_count,
                                               const double *positions,
                                               netkerf_error_t **error);

// Gives partitions to start from: `blocks` has `partition_count` rows, each with a block for each of
// `cell_count` cells. They need not be balanced, and -1 leaves a cell for the search to place. Several are recombined.
//
// The array is copied, and replaces any earlier one. A `partition_count` of 0 leaves none.
netkerf_status_t netkerf_options_set_initial(netkerf_options_t *options,
                                             int32_t partition_count,
                                             int32_t cell_count,
                                             const int32_t *blocks,
                                             netkerf_error_t **error);

// Gives each block its own limits, in place of "epsilon" or "ubfactor", which must be unset. It also gives "k".
// `capacities` and `minimums` have `block_count` rows of `resource_count` weights. `minimums` may be NULL.
//
// The arrays are copied, and replace any earlier ones. A `block_count` of 0 removes the limits.
netkerf_status_t netkerf_options_set_capacities(netkerf_options_t *options,
                                                int32_t block_count,
                                                int32_t resource_count,
                                                const int64_t *capacities,
                                                const int64_t *minimums,
                                                netkerf_error_t **error);

// netkerf_options_set_capacities, with decimals. Each number counts as the shortest decimal that stands
// for it, so that 0.3 holds three cells of 0.1.
netkerf_status_t netkerf_options_set_capacities_double(netkerf_options_t *options,
                                                       int32_t block_count,
                                                       int32_t resource_count,
                                                       const double *capacities,
                                                       const double *minimums,
                                                       netkerf_error_t **error);

// Sets the progress callback, or with NULL removes it. `data` stays the caller's, and is only passed back.
netkerf_status_t netkerf_options_set_progress(netkerf_options_t *options,
                                              netkerf_progress_fn callback,
                                              void *data,
                                              netkerf_error_t **error);

// Sets the log callback, or with NULL removes it. The library never prints.
// `data` stays the caller's, and is only passed back.
netkerf_status_t netkerf_options_set_log(netkerf_options_t *options,
                                         netkerf_log_fn callback,
                                         void *data,
                                         netkerf_error_t **error);

// Sets the warning callback, or with NULL removes it. The log callback hears warnings too, without their
// codes, and a result's summary lists them at "/warnings". `data` stays the caller's, and is only passed back.
netkerf_status_t netkerf_options_set_warning(netkerf_options_t *options,
                                             netkerf_warning_fn callback,
                                             void *data,
                                             netkerf_error_t **error);

// Sets the cancel callback, or with NULL removes it. Once it says yes, the call returns NETKERF_CANCELLED
// with no result; for the best result so far, use the option "time-limit". To cancel from another
// thread, have it read an atomic flag. `data` stays the caller's, and is only passed back.
netkerf_status_t netkerf_options_set_cancel(netkerf_options_t *options,
                                            netkerf_cancel_fn callback,
                                            void *data,
                                            netkerf_error_t **error);

// Makes a design from CSR arrays. Net `n` joins the cells `pins[net_starts[n]]` up to, but not including,
// `pins[net_starts[n + 1]]`, so `net_starts` has `net_count + 1` entries. A cell may be on a net twice,
// and a net may have one pin or none.
//
// `cell_weights` has `resource_count` weights for each cell, and `net_weights` one for each net. Either
// may be NULL for weights of 1. No weight is negative. The cells' weights add up to at most 2^56, and so
// do the nets' weights times their sizes.
//
// The arrays are copied. The caller owns `*design`.
netkerf_status_t netkerf_design_from_csr(int32_t cell_count,
                                         int32_t net_count,
                                         const int32_t *net_starts,
                                         const int32_t *pins,
                                         int32_t resource_count,
                                         const int64_t *cell_weights,
                                         const int64_t *net_weights,
                                         netkerf_design_t **design,
                                         netkerf_error_t **error);

// Reads a design from `path_count` files: BLIF, Verilog, Yosys JSON, Bookshelf or hMETIS. It uses the
// options "top", "cells" and "no-mmap", and needs no file once it returns.
//
// The caller owns `*design`.
netkerf_status_t netkerf_read_design(const netkerf_context_t *context,
                                     const netkerf_options_t *options,
                                     int32_t path_count,
                                     const char *const *paths,
                                     netkerf_design_t **design,
                                     netkerf_error_t **error);

// Writes `design`, flat, in the format that the extension of `path` stands for. It keeps nothing.
netkerf_status_t netkerf_write_design(const netkerf_context_t *context,
                                      const netkerf_options_t *options,
                                      const netkerf_design_t *design,
                                      const char *path,
                                      netkerf_error_t **error);

// Writes the design in `paths` to `output`, in the format that its extension stands for, with the
// hierarchy where that format has one. It keeps nothing.
netkerf_status_t netkerf_convert(const netkerf_context_t *context,
                                 const netkerf_options_t *options,
                                 int32_t path_count,
                                 const char *const *paths,
                                 const char *output,
                                 netkerf_error_t **error);

// Frees a design, with the names and arrays that it has lent. Results made from it stay valid.
void netkerf_design_free(netkerf_design_t *design);

// Stores the number of cells. The terminals of a Bookshelf design are cells here.
netkerf_status_t netkerf_design_cell_count(const netkerf_design_t *design,
                                           int32_t *result,
                                           netkerf_error_t **error);

// Stores the number of nets. Of a netlist's, only those that carry a signal between two ends count.
netkerf_status_t netkerf_design_net_count(const netkerf_design_t *design,
                                          int32_t *result,
                                          netkerf_error_t **error);

// Stores the name of `cell`. A cell without one goes by its number from 1, as in an hMETIS file.
//
// `design` owns the string.
netkerf_status_t netkerf_design_cell_name(const netkerf_design_t *design,
                                          int32_t cell,
                                          const char **result,
                                          netkerf_error_t **error);

// Stores the type of `cell`: a module's name, "$lut", "$latch", or "$node" where cells have no types.
//
// `design` owns the string.
netkerf_status_t netkerf_design_cell_type(const netkerf_design_t *design,
                                          int32_t cell,
                                          const char **result,
                                          netkerf_error_t **error);

// Stores the size of `cell`, or NaN in both if the design gives none. Only Bookshelf has sizes.
netkerf_status_t netkerf_design_cell_size(const netkerf_design_t *design,
                                          int32_t cell,
                                          double *width,
                                          double *height,
                                          netkerf_error_t **error);

// Stores the lower left corner of `cell` from a Bookshelf `.pl` file, or NaN in both if it has none.
netkerf_status_t netkerf_design_cell_position(const netkerf_design_t *design,
                                              int32_t cell,
                                              double *x,
                                              double *y,
                                              netkerf_error_t **error);

// Stores 1 if `cell` is a terminal of a Bookshelf design, and else 0.
netkerf_status_t netkerf_design_cell_is_terminal(const netkerf_design_t *design,
                                                 int32_t cell,
                                                 int32_t *result,
                                                 netkerf_error_t **error);

// Stores the number of the first cell called `name`, or -1 if there is none.
netkerf_status_t netkerf_design_find_cell(const netkerf_design_t *design,
                                          const char *name,
                                          int32_t *result,
                                          netkerf_error_t **error);

// Stores the name of `net`. A net without one goes by its number from 1. `design` owns the string.
netkerf_status_t netkerf_design_net_name(const netkerf_design_t *design,
                                         int32_t net,
                                         const char **result,
                                         netkerf_error_t **error);

// Stores the number of the net called `name`, or -1 if there is none. Any wire of a net names it.
netkerf_status_t netkerf_design_find_net(const netkerf_design_t *design,
                                         const char *name,
                                         int32_t *result,
                                         netkerf_error_t **error);

// Stores the cells on `net`, each once, and their `count`. `design` owns the array.
netkerf_status_t netkerf_design_net_cells(const netkerf_design_t *design,
                                          int32_t net,
                                          const int32_t **result,
                                          int32_t *count,
                                          netkerf_error_t **error);

// Stores the one cell that drives `net`; or -1 if a port does, if several cells do, or if the design does not say.
netkerf_status_t netkerf_design_net_driver(const netkerf_design_t *design,
                                           int32_t net,
                                           int32_t *result,
                                           netkerf_error_t **error);

// Stores the nets that `cell` is on, each once, and their `count`. `design` owns the array.
netkerf_status_t netkerf_design_cell_nets(const netkerf_design_t *design,
                                          int32_t cell,
                                          const int32_t **result,
                                          int32_t *count,
                                          netkerf_error_t **error);

// Stores the weight of `net`. One that is not whole is an error: see netkerf_design_net_weight_double.
netkerf_status_t netkerf_design_net_weight(const netkerf_design_t *design,
                                           int32_t net,
                                           int64_t *result,
                                           netkerf_error_t **error);

// Stores the weight of `net`, with any decimals.
netkerf_status_t netkerf_design_net_weight_double(const netkerf_design_t *design,
                                                  int32_t net,
                                                  double *result,
                                                  netkerf_error_t **error);

// Stores the weight of `cell` in each resource, and the `count` of resources. `design` owns the array.
// A weight that is not whole is an error: see netkerf_design_cell_weight_double.
netkerf_status_t netkerf_design_cell_weights(const netkerf_design_t *design,
                                             int32_t cell,
                                             const int64_t **result,
                                             int32_t *count,
                                             netkerf_error_t **error);

// Stores the number of weights that each cell has.
netkerf_status_t netkerf_design_resource_count(const netkerf_design_t *design,
                                               int32_t *result,
                                               netkerf_error_t **error);

// Stores the weight of `cell` in `resource`, with any decimals.
netkerf_status_t netkerf_design_cell_weight_double(const netkerf_design_t *design,
                                                   int32_t cell,
                                                   int32_t resource,
                                                   double *result,
                                                   netkerf_error_t **error);

// Stores what `netkerf stats --json` prints. `design` owns the summary.
netkerf_status_t netkerf_design_summary(const netkerf_design_t *design,
                                        const netkerf_summary_t **result,
                                        netkerf_error_t **error);

// Splits `design` into balanced blocks with the fewest cut nets. The options must give "k" or capacities.
// When no legal partition is found it returns NETKERF_INFEASIBLE, unless "allow-imbalance" is set.
//
// The caller owns `*partition`.
netkerf_status_t netkerf_partition(const netkerf_context_t *context,
                                   const netkerf_options_t *options,
                                   const netkerf_design_t *design,
                                   netkerf_partition_t **partition,
                                   netkerf_error_t **error);

// Counts the cost and the balance of anyone's partition: `blocks` has a block for each of `cell_count`
// cells. It is checked against the limits and fixed cells that the options give, and no others. A broken
// limit is no error: see netkerf_partition_is_legal.
//
// The array is copied. The caller owns `*partition`.
netkerf_status_t netkerf_evaluate(const netkerf_context_t *context,
                                  const netkerf_options_t *options,
                                  const netkerf_design_t *design,
                                  int32_t cell_count,
                                  const int32_t *blocks,
                                  netkerf_partition_t **partition,
                                  netkerf_error_t **error);

// netkerf_evaluate on the partition in the file at `path`. The caller owns `*partition`.
netkerf_status_t netkerf_read_partition(const netkerf_context_t *context,
                                        const netkerf_options_t *options,
                                        const netkerf_design_t *design,
                                        const char *path,
                                        netkerf_partition_t **partition,
                                        netkerf_error_t **error);

// Writes the file that `netkerf partition -o` does, whole or not at all: a list, or for a name such as
// out.v a netlist with a module for each block, named by the option "block-names". It keeps nothing.
netkerf_status_t netkerf_write_partition(const netkerf_context_t *context,
                                         const netkerf_options_t *options,
                                         const netkerf_partition_t *partition,
                                         const char *path,
                                         netkerf_error_t **error);

// Groups the cells of `design` into clusters, as `netkerf cluster` does. Each is a block of the result.
//
// The caller owns `*partition`.
netkerf_status_t netkerf_cluster(const netkerf_context_t *context,
                                 const netkerf_options_t *options,
                                 const netkerf_design_t *design,
                                 netkerf_partition_t **partition,
                                 netkerf_error_t **error);

// Turns overlapping devices into disjoint ones that cover the same cells, none of which needs more pins
// than before. Device `d` holds `cells[device_starts[d]]` up to, but not including,
// `cells[device_starts[d + 1]]`.
//
// It fills `owners`, which is the caller's array of `cell_count` entries, with the device that keeps each
// cell, or -1 for one that was in none.
netkerf_status_t netkerf_make_disjoint(const netkerf_design_t *design,
                                       int32_t device_count,
                                       const int32_t *device_starts,
                                       const int32_t *cells,
                                       int32_t cell_count,
                                       int32_t *owners,
                                       netkerf_error_t **error);

// Frees a partition, with the arrays and strings that it has lent.
void netkerf_partition_free(netkerf_partition_t *partition);

// Stores each cell's block, and the `count` of cells. `partition` owns the array.
netkerf_status_t netkerf_partition_blocks(const netkerf_partition_t *partition,
                                          const int32_t **result,
                                          int32_t *count,
                                          netkerf_error_t **error);

// Stores the further blocks that hold a copy of `cell`, and their `count`. There are none unless the
// option "replicate" was set. `partition` owns the array.
netkerf_status_t netkerf_partition_copies(const netkerf_partition_t *partition,
                                          int32_t cell,
                                          const int32_t **result,
                                          int32_t *count,
                                          netkerf_error_t **error);

// Stores the nets that join two blocks or more, in rising order, and their `count`. `partition` owns the array.
netkerf_status_t netkerf_partition_cut_nets(const netkerf_partition_t *partition,
                                            const int32_t **result,
                                            int32_t *count,
                                            netkerf_error_t **error);

// Stores the cost by `objective`, which is "cut", "km1" or "soed", whichever one the search minimised.
// One that is not whole is an error: see netkerf_partition_cost_double.
netkerf_status_t netkerf_partition_cost(const netkerf_partition_t *partition,
                                        const char *objective,
                                        int64_t *result,
                                        netkerf_error_t **error);

// netkerf_partition_cost, with any decimals.
netkerf_status_t netkerf_partition_cost_double(const netkerf_partition_t *partition,
                                               const char *objective,
                                               double *result,
                                               netkerf_error_t **error);

// Stores 1 if the partition keeps every limit that it was given, and else 0.
netkerf_status_t netkerf_partition_is_legal(const netkerf_partition_t *partition,
                                            int32_t *result,
                                            netkerf_error_t **error);

// Stores the number of blocks.
netkerf_status_t netkerf_partition_block_count(const netkerf_partition_t *partition,
                                               int32_t *result,
                                               netkerf_error_t **error);

// Stores the weight of `block` in each resource, and the `count` of resources. `partition` owns the array.
// A weight that is not whole is an error: see netkerf_partition_block_weight_double.
netkerf_status_t netkerf_partition_block_weights(const netkerf_partition_t *partition,
                                                 int32_t block,
                                                 const int64_t **result,
                                                 int32_t *count,
                                                 netkerf_error_t **error);

// Stores the weight of `block` in `resource`, with any decimals.
netkerf_status_t netkerf_partition_block_weight_double(const netkerf_partition_t *partition,
                                                       int32_t block,
                                                       int32_t resource,
                                                       double *result,
                                                       netkerf_error_t **error);

// Stores the number of nets that touch `block` and also another block or a port.
netkerf_status_t netkerf_partition_block_pins(const netkerf_partition_t *partition,
                                              int32_t block,
                                              int64_t *result,
                                              netkerf_error_t **error);

// Stores what `netkerf partition --json` prints. `partition` owns the summary.
netkerf_status_t netkerf_partition_summary(const netkerf_partition_t *partition,
                                           const netkerf_summary_t **result,
                                           netkerf_error_t **error);

// Puts the cells of `design` in a row with connected ones close together, as `netkerf order` does.
//
// The caller owns `*ordering`.
netkerf_status_t netkerf_order(const netkerf_context_t *context,
                               const netkerf_options_t *options,
                               const netkerf_design_t *design,
                               netkerf_ordering_t **ordering,
                               netkerf_error_t **error);

// Writes the file that `netkerf order -o` does, whole or not at all. It keeps nothing.
netkerf_status_t netkerf_write_order(const netkerf_context_t *context,
                                     const netkerf_options_t *options,
                                     const netkerf_ordering_t *ordering,
                                     const char *path,
                                     netkerf_error_t **error);

// Frees an ordering, with the array and the summary that it has lent.
void netkerf_ordering_free(netkerf_ordering_t *ordering);

// Stores every cell once, the first first, and their `count`. `ordering` owns the array.
netkerf_status_t netkerf_ordering_cells(const netkerf_ordering_t *ordering,
                                        const int32_t **result,
                                        int32_t *count,
                                        netkerf_error_t **error);

// Stores what `netkerf order --json` prints. `ordering` owns the summary.
netkerf_status_t netkerf_ordering_summary(const netkerf_ordering_t *ordering,
                                          const netkerf_summary_t **result,
                                          netkerf_error_t **error);

// Loads the device library in the XML file at `name`, or else the built-in one of that name.
//
// The caller owns `*library`, and may add to it.
netkerf_status_t netkerf_read_library(const netkerf_options_t *options,
                                      const char *name,
                                      netkerf_library_t **library,
                                      netkerf_error_t **error);

// Makes a library with no rules and no devices. `name` is copied. The caller owns `*library`.
netkerf_status_t netkerf_library_new(const char *name, netkerf_library_t **library, netkerf_error_t **error);

// Frees a library. Assignments made with it stay valid.
void netkerf_library_free(netkerf_library_t *library);

// Makes each cell whose type matches `pattern` take `count` of `resource`, on top of what other rules
// give it. A type is "$lut", "$latch", "$node" (Bookshelf, hMETIS and CSR, times the cell's weight) or
// a module's name. With a NULL `resource` such cells are free. The strings are copied.
netkerf_status_t netkerf_library_add_rule(netkerf_library_t *library,
                                          const char *pattern,
                                          const char *resource,
                                          int64_t count,
                                          netkerf_error_t **error);

// Adds a device type that has `counts[i]` of the resource `resources[i]`. It may be filled to the share
// `max_use` of each, and must reach the share `min_use` of one. At most `available` of it are used, or
// any number if that is -1. Real numbers are rounded to six places. The strings and arrays are copied.
netkerf_status_t netkerf_library_add_device(netkerf_library_t *library,
                                            const char *name,
                                            double cost,
                                            int32_t pins,
                                            int32_t resource_count,
                                            const char *const *resources,
                                            const int64_t *counts,
                                            double max_use,
                                            double min_use,
                                            int32_t available,
                                            netkerf_error_t **error);

// Stores what `netkerf devices LIBRARY --json` prints. `library` owns the summary, until it is added to.
netkerf_status_t netkerf_library_summary(const netkerf_library_t *library,
                                         const netkerf_summary_t **result,
                                         netkerf_error_t **error);

// Fits `design` into the cheapest set of the devices in `library` that it can find, within every limit
// on logic and pins. When nothing fits it returns NETKERF_INFEASIBLE, and the error says what would.
// `library` is NULL for an EDA Elite case, which has its own.
//
// The caller owns `*assignment`.
netkerf_status_t netkerf_assign(const netkerf_context_t *context,
                                const netkerf_options_t *options,
                                const netkerf_design_t *design,
                                const netkerf_library_t *library,
                                netkerf_assignment_t **assignment,
                                netkerf_error_t **error);

// Writes the folder that `netkerf assign -o` does, whole or not at all. It keeps nothing. Two calls must
// not write to one folder at once.
netkerf_status_t netkerf_write_assignment(const netkerf_context_t *context,
                                          const netkerf_options_t *options,
                                          const netkerf_assignment_t *assignment,
                                          const char *folder,
                                          netkerf_error_t **error);

// Rejoins the device netlists in `folder` and compares them with `design`; then checks every other file and
// every limit, and any constraints, board or cards in `options`. A difference returns NETKERF_MISMATCH, and
// the error names it.
//
// `summary` may be NULL. If not, the caller owns `*summary`, which has what `netkerf verify --json` prints.
netkerf_status_t netkerf_verify(const netkerf_context_t *context,
                                const netkerf_options_t *options,
                                const netkerf_design_t *design,
                                const char *folder,
                                netkerf_summary_t **summary,
                                netkerf_error_t **error);

// As netkerf_verify, and checks the parts, the prices and the limits of `library` too.
netkerf_status_t netkerf_verify_against(const netkerf_context_t *context,
                                        const netkerf_options_t *options,
                                        const netkerf_design_t *design,
                                        const netkerf_library_t *library,
                                        const char *folder,
                                        netkerf_summary_t **summary,
                                        netkerf_error_t **error);

// Times the board in `folder`, once `make` has routed it, and leaves the result there for the report.
//
// Stores in `*passed` 1 if every setup and hold check is met, and otherwise 0; a check that fails is no error.
// `summary` may be NULL. If not, the caller owns `*summary`, which has what `netkerf timing --json` prints.
netkerf_status_t netkerf_timing(const netkerf_context_t *context,
                                const netkerf_options_t *options,
                                const char *folder,
                                int32_t *passed,
                                netkerf_summary_t **summary,
                                netkerf_error_t **error);

// Frees an assignment, with the arrays and strings that it has lent.
void netkerf_assignment_free(netkerf_assignment_t *assignment);

// Stores the price of all devices.
netkerf_status_t netkerf_assignment_cost(const netkerf_assignment_t *assignment,
                                         double *result,
                                         netkerf_error_t **error);

// Stores a cost that no assignment is below. One that costs exactly this is optimal.
netkerf_status_t netkerf_assignment_lower_bound(const netkerf_assignment_t *assignment,
                                                double *result,
                                                netkerf_error_t **error);

// Stores each cell's device, and the `count` of cells. A Bookshelf terminal is a port, and has -1.
// `assignment` owns the array.
netkerf_status_t netkerf_assignment_homes(const netkerf_assignment_t *assignment,
                                          const int32_t **result,
                                          int32_t *count,
                                          netkerf_error_t **error);

// Stores the further devices that hold a copy of `cell`, and their `count`. `assignment` owns the array.
netkerf_status_t netkerf_assignment_copies(const netkerf_assignment_t *assignment,
                                           int32_t cell,
                                           const int32_t **result,
                                           int32_t *count,
                                           netkerf_error_t **error);

// Stores the number of devices.
netkerf_status_t netkerf_assignment_device_count(const netkerf_assignment_t *assignment,
                                                 int32_t *result,
                                                 netkerf_error_t **error);

// Stores the name of `device`, such as "fpga0". `assignment` owns the string.
netkerf_status_t netkerf_assignment_device_name(const netkerf_assignment_t *assignment,
                                                int32_t device,
                                                const char **result,
                                                netkerf_error_t **error);

// Stores the number of the device called `name`, or -1 if there is none.
netkerf_status_t netkerf_assignment_find_device(const netkerf_assignment_t *assignment,
                                                const char *name,
                                                int32_t *result,
                                                netkerf_error_t **error);

// Stores the type of `device`, as the library names it. `assignment` owns the string.
netkerf_status_t netkerf_assignment_device_type(const netkerf_assignment_t *assignment,
                                                int32_t device,
                                                const char **result,
                                                netkerf_error_t **error);

// Stores how much of `resource` the device uses, copies included.
netkerf_status_t netkerf_assignment_device_use(const netkerf_assignment_t *assignment,
                                               int32_t device,
                                               const char *resource,
                                               int64_t *result,
                                               netkerf_error_t **error);

// Stores the most of `resource` that the device may hold.
netkerf_status_t netkerf_assignment_device_capacity(const netkerf_assignment_t *assignment,
                                                    int32_t device,
                                                    const char *resource,
                                                    int64_t *result,
                                                    netkerf_error_t **error);

// Stores the number of pins that `device` uses, which is the number of rows in its pin list.
netkerf_status_t netkerf_assignment_pin_count(const netkerf_assignment_t *assignment,
                                              int32_t device,
                                              int32_t *result,
                                              netkerf_error_t **error);

// Stores one field of a row of the device's pin list. `field` is a column of its `.pins.csv`: "port",
// "direction", "net", "peers" (with spaces between them) or "pin". It may also be "standard", for the IO
// standard of a real part's pin, or "". `assignment` owns the string.
netkerf_status_t netkerf_assignment_pin(const netkerf_assignment_t *assignment,
                                        int32_t device,
                                        int32_t row,
                                        const char *field,
                                        const char **result,
                                        netkerf_error_t **error);

// Stores what `netkerf assign --json` prints, which also has the longest path ("/timing"), the nets that
// need care ("/combinational_crossings", "/reset_crossings") and the load on a board ("/board") or on
// cards ("/cards"). `assignment` owns the summary.
netkerf_status_t netkerf_assignment_summary(const netkerf_assignment_t *assignment,
                                            const netkerf_summary_t **result,
                                            netkerf_error_t **error);

// Frees the summary that netkerf_verify made, with the strings that it has lent.
void netkerf_summary_free(netkerf_summary_t *summary);

// Stores the whole summary as JSON. `summary` owns the string.
netkerf_status_t netkerf_summary_json(const netkerf_summary_t *summary,
                                      const char **result,
                                      netkerf_error_t **error);

// Stores the number at `path`, with 1 for true and 0 for false.
netkerf_status_t netkerf_summary_number(const netkerf_summary_t *summary,
                                        const char *path,
                                        double *result,
                                        netkerf_error_t **error);

// Stores the string at `path`, "" for null, and any other value as JSON. `summary` owns the string.
netkerf_status_t netkerf_summary_text(const netkerf_summary_t *summary,
                                      const char *path,
                                      const char **result,
                                      netkerf_error_t **error);

// Stores the number of entries in the array or object at `path`: 0 for a number, a string or a flag,
// and -1 if nothing or null is there.
netkerf_status_t netkerf_summary_count(const netkerf_summary_t *summary,
                                       const char *path,
                                       int32_t *result,
                                       netkerf_error_t **error);

// Stores the key of entry `index` in the object at `path`. `summary` owns the string.
netkerf_status_t netkerf_summary_key(const netkerf_summary_t *summary,
                                     const char *path,
                                     int32_t index,
                                     const char **result,
                                     netkerf_error_t **error);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* NETKERF_H */
