/* Cuts a hypergraph that is held in arrays: two rings of four cells, joined by one net. */

#include <inttypes.h>
#include <stdio.h>

#include <netkerf.h>

enum { CELLS = 8, NETS = 9 };

/* Net n joins pins[net_starts[n]] up to, but not including, pins[net_starts[n + 1]]. */
static const int32_t net_starts[NETS + 1] = {0, 2, 4, 6, 8, 10, 12, 14, 16, 19};
static const int32_t pins[] = {0, 1, 1, 2, 2, 3, 3, 0, 4, 5, 5, 6, 6, 7, 7, 4, 2, 3, 4};

/* Cell 0 must be in block 1, and the others are free. */
static const int32_t fixed[CELLS] = {1, -1, -1, -1, -1, -1, -1, -1};

int main(void) {
    netkerf_design_t *design = NULL;
    netkerf_options_t *options = NULL;
    netkerf_partition_t *partition = NULL;
    netkerf_error_t *error = NULL;
    const int32_t *blocks = NULL;
    int32_t count = 0;
    int64_t cut = 0;

    /* NETKERF_OK is 0, so the chain stops at the first call that fails. */
    int failed = netkerf_design_from_csr(CELLS, NETS, net_starts, pins, 1, NULL, NULL, &design, &error) ||
                 netkerf_options_new(&options, &error) ||
                 netkerf_options_set_int(options, "k", 2, &error) ||
                 netkerf_options_set_double(options, "epsilon", 0.1, &error) ||
                 netkerf_options_set_fixed(options, CELLS, fixed, &error) ||
                 netkerf_partition(NULL, options, design, &partition, &error) ||
                 netkerf_partition_blocks(partition, &blocks, &count, &error) ||
                 netkerf_partition_cost(partition, "cut", &cut, &error);
    if (failed) {
        fprintf(stderr, "%s\n", netkerf_error_message(error));
    } else {
        printf("cut %" PRId64 ", blocks", cut);
        for (int32_t cell = 0; cell < count; cell++) printf(" %" PRId32, blocks[cell]);
        printf("\n");
    }

    netkerf_error_free(error);
    netkerf_partition_free(partition);
    netkerf_options_free(options);
    netkerf_design_free(design);
    return failed;
}
