/* Bad arrays, options and files each give a status and a message. */

#include <math.h>

#include "check.h"

static const int32_t starts[] = {0, 2, 4}, pins[] = {0, 1, 1, 2};

static void arrays(void) {
    netkerf_design_t *design = (netkerf_design_t *)&design;
#define CSR(status, words, ...) FAILS(status, words, netkerf_design_from_csr, __VA_ARGS__, &design)
    CSR(NETKERF_BAD_USAGE, "`cell_count` is -1", -1, 2, starts, pins, 1, NULL, NULL);
    CHECK(design == NULL);
    CSR(NETKERF_BAD_USAGE, "`net_count` is -2", 3, -2, starts, pins, 1, NULL, NULL);
    CSR(NETKERF_BAD_USAGE, "`resource_count`", 3, 2, starts, pins, 0, NULL, NULL);
    CSR(NETKERF_BAD_INPUT, "limit", 3, 2, starts, pins, INT32_MAX, NULL, NULL);
    CSR(NETKERF_BAD_INPUT, "limit", INT32_MAX, 2, starts, pins, 1, NULL, NULL);
    CSR(NETKERF_BAD_INPUT, "goes back from 3 to 2", 3, 2, ((int32_t[]){0, 3, 2}), pins, 1, NULL, NULL);
    CSR(NETKERF_BAD_INPUT, "goes back from 0 to -1", 3, 2, ((int32_t[]){-1, 2, 4}), pins, 1, NULL, NULL);
    CSR(NETKERF_BAD_INPUT, "net 1 has the pin 2", 2, 2, starts, pins, 1, NULL, NULL);
    CSR(NETKERF_BAD_INPUT, "net 0 has the pin -1", 3, 2, starts, ((int32_t[]){0, -1, 1, 2}), 1, NULL, NULL);
    CSR(NETKERF_BAD_INPUT, "cell 1", 3, 2, starts, pins, 1, ((int64_t[]){1, -1, 1}), NULL);
    CSR(NETKERF_BAD_INPUT, "cell 2", 3, 2, starts, pins, 1, ((int64_t[]){1, 1, INT64_MAX}), NULL);
    CSR(NETKERF_BAD_INPUT, "net 0", 3, 2, starts, pins, 1, NULL, ((int64_t[]){INT64_MIN, 1}));
    CSR(NETKERF_BAD_INPUT, "net 1", 3, 2, starts, pins, 1, NULL, ((int64_t[]){1, INT64_MAX}));
    CHECK(netkerf_design_from_csr(-1, 0, NULL, NULL, 1, NULL, NULL, &design, NULL) == NETKERF_BAD_USAGE);
}

static void options(void) {
    netkerf_options_t *set = options_with("time_limit", "5");
    FAILS(NETKERF_BAD_USAGE, "did you mean `epsilon`", netkerf_options_set, set, "epsilom", "0.1");
    FAILS(NETKERF_BAD_USAGE, "cannot be `0`", netkerf_options_set_int, set, "k", 0);
    FAILS(NETKERF_BAD_USAGE, "whole number", netkerf_options_set_double, set, "k", 2.5);
    FAILS(NETKERF_BAD_USAGE, "epsilon", netkerf_options_set_double, set, "epsilon", NAN);
    FAILS(NETKERF_BAD_USAGE, "UTF-8", netkerf_options_set, set, "\xff", "1");
    FAILS(NETKERF_BAD_INPUT, "cell 1", netkerf_options_set_fixed, set, 2, ((int32_t[]){0, -2}));
    FAILS(NETKERF_BAD_INPUT, "cell 0", netkerf_options_set_initial, set, 1, 2, ((int32_t[]){-2, 0}));
    netkerf_context_t *context;
    FAILS(NETKERF_BAD_USAGE, "threads", netkerf_context_new, -1, &context);
    netkerf_options_free(set);
}

static void problems(void) {
    netkerf_design_t *design;
    netkerf_partition_t *partition;
    netkerf_options_t *set = options_with("k", "4");
    OK(netkerf_design_from_csr, 3, 2, starts, pins, 1, NULL, NULL, &design);
#define CUT(status, words) FAILS(status, words, netkerf_partition, NULL, set, design, &partition)
    FAILS(NETKERF_BAD_USAGE, "not given", netkerf_partition, NULL, NULL, design, &partition);
    CUT(NETKERF_INFEASIBLE, "4");
    OK(netkerf_options_set_int, set, "k", INT32_MAX);
    CUT(NETKERF_INFEASIBLE, "");
    OK(netkerf_options_set_int, set, "k", 2);
    OK(netkerf_options_set_fixed, set, 2, ((int32_t[]){0, 1}));
    CUT(NETKERF_BAD_INPUT, "2 entries");
    OK(netkerf_options_set_fixed, set, 3, ((int32_t[]){0, 1, 2}));
    CUT(NETKERF_BAD_INPUT, "cell 2 is fixed to block 2");
    OK(netkerf_options_set_fixed, set, 3, ((int32_t[]){0, 0, 0}));
    CUT(NETKERF_INFEASIBLE, "");
    OK(netkerf_options_set_fixed, set, 0, NULL);
    OK(netkerf_options_set_initial, set, 1, 3, ((int32_t[]){0, 1, 7}));
    CUT(NETKERF_BAD_INPUT, "7");
    OK(netkerf_options_set_initial, set, 1, 2, ((int32_t[]){0, 1}));
    CUT(NETKERF_BAD_INPUT, "2");
    OK(netkerf_options_set_initial, set, 0, 0, NULL);
    OK(netkerf_options_set_capacities, set, 2, 1, ((int64_t[]){3, -1}), NULL);
    CUT(NETKERF_BAD_USAGE, "block 1");
    OK(netkerf_options_set_capacities, set, 2, 1, ((int64_t[]){1, 1}), NULL);
    CUT(NETKERF_INFEASIBLE, "");
    OK(netkerf_options_set_capacities, set, 2, 1, ((int64_t[]){2, 2}), ((int64_t[]){INT64_MAX, INT64_MAX}));
    CUT(NETKERF_INFEASIBLE, "");
    OK(netkerf_options_set_capacities, set, 2, 1, ((int64_t[]){INT64_MAX, INT64_MAX}), NULL);
    CUT(NETKERF_OK, "");
    netkerf_partition_free(partition);

#define JUDGE(words, ...) FAILS(NETKERF_BAD_INPUT, words, netkerf_evaluate, NULL, NULL, design, __VA_ARGS__, &partition)
    JUDGE("2 entries", 2, ((int32_t[]){0, 1}));
    JUDGE("block 2147483647", 3, ((int32_t[]){0, 1, INT32_MAX}));
    int32_t owners[3];
    FAILS(NETKERF_BAD_INPUT, "", netkerf_make_disjoint, design, 1, starts, ((int32_t[]){0, -5}), 3, owners);
    FAILS(NETKERF_BAD_USAGE, "3 cells", netkerf_make_disjoint, design, 2, starts, pins, 2, owners);
    netkerf_options_free(set);
    netkerf_design_free(design);
}

static void libraries(void) {
    netkerf_library_t *library;
    const char *lut = "lut";
    FAILS(NETKERF_BAD_INPUT, "xc3000", netkerf_read_library, NULL, "xc300", &library);
    OK(netkerf_library_new, "own", &library);
    FAILS(NETKERF_BAD_USAGE, "-1", netkerf_library_add_rule, library, "$lut", lut, -1);
#define REFUSED(...) CHECK(netkerf_library_add_device(library, "d", __VA_ARGS__, NULL) != NETKERF_OK)
    REFUSED(NAN, 8, 1, &lut, (int64_t[]){4}, 1, 0, -1);
    REFUSED(-1, 8, 1, &lut, (int64_t[]){4}, 1, 0, -1);
    REFUSED(1e300, 8, 1, &lut, (int64_t[]){4}, 1, 0, -1);
    REFUSED(1, -8, 1, &lut, (int64_t[]){4}, 1, 0, -1);
    REFUSED(1, 8, 1, &lut, (int64_t[]){-4}, 1, 0, -1);
    REFUSED(1, 8, 1, &lut, (int64_t[]){4}, 1.5, 0, -1);
    REFUSED(1, 8, 1, &lut, (int64_t[]){4}, 1, 0, -2);

    /* A library with rules and no device fits nothing. */
    netkerf_assignment_t *assignment;
    netkerf_design_t *design = read_design(NULL, "mesh.hgr");
    OK(netkerf_library_add_rule, library, "*", lut, 1);
    netkerf_status_t status = netkerf_assign(NULL, NULL, design, library, &assignment, NULL);
    CHECK(status != NETKERF_OK && status != NETKERF_INTERNAL_ERROR && assignment == NULL);
    netkerf_design_free(design);
    netkerf_library_free(library);
}

static void files(void) {
    netkerf_design_t *design;
    const char *missing = "missing.blif", *broken = "broken.hgr";
    FAILS(NETKERF_IO_ERROR, "missing.blif", netkerf_read_design, NULL, NULL, 1, &missing, &design);
    FAILS(NETKERF_BAD_USAGE, "no file", netkerf_read_design, NULL, NULL, 0, NULL, &design);
    CHECK(netkerf_read_design(NULL, NULL, 1, &broken, &design, &error) == NETKERF_BAD_INPUT);
    CHECK(!strcmp(netkerf_error_file(error), broken) && netkerf_error_line(error) == 3);
    CHECK(*netkerf_error_cause(error) && strstr(netkerf_error_message(error), netkerf_error_cause(error)));
    CHECK(*netkerf_error_remedy(error) && strstr(netkerf_error_message(error), netkerf_error_remedy(error)));
    netkerf_error_free(error);
    error = NULL;
}

int main(void) {
    arrays();
    options();
    problems();
    libraries();
    files();
    return 0;
}
