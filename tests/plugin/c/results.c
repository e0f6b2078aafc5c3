/* Every result can be read without a file, and agrees with a recount. */

#include "check.h"

static double number(const netkerf_summary_t *summary, const char *path) {
    double value;
    OK(netkerf_summary_number, summary, path, &value);
    return value;
}

/* A path of six cells with two resources. The limits leave one legal cut of cost 3, after cell 1. */
static void weights_and_capacities(void) {
    const int32_t starts[] = {0, 2, 4, 6, 8, 11, 11}, pins[] = {0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5};
    const int64_t weights[] = {2, 1, 2, 1, 1, 0, 1, 0, 1, 0, 1, 0}, net_weights[] = {9, 3, 1, 9, 9, 9};
    netkerf_design_t *design;
    netkerf_partition_t *partition, *judged;
    netkerf_options_t *options;
    const int32_t *blocks, *items;
    const int64_t *load;
    int32_t count, legal;
    int64_t value;
    OK(netkerf_design_from_csr, 6, 6, starts, pins, 2, weights, net_weights, &design);
    OK(netkerf_design_net_cells, design, 4, &items, &count);
    CHECK(count == 2 && items[0] + items[1] == 9);
    OK(netkerf_design_cell_nets, design, 0, &items, &count);
    CHECK(count == 1 && items[0] == 0);
    OK(netkerf_design_net_weight, design, 1, &value);
    OK(netkerf_design_cell_weights, design, 1, &load, &count);
    CHECK(value == 3 && count == 2 && load[0] == 2 && load[1] == 1);

    OK(netkerf_options_new, &options);
    OK(netkerf_options_set_capacities, options, 2, 2, ((int64_t[]){4, 0, 4, 2}), NULL);
    OK(netkerf_options_set_initial, options, 1, 6, ((int32_t[]){0, 1, 0, 1, 0, 1}));
    OK(netkerf_partition, NULL, options, design, &partition);
    OK(netkerf_evaluate, NULL, options, design, 6, ((int32_t[]){0, 0, 0, 1, 1, 1}), &judged);
    netkerf_design_free(design);
    netkerf_options_free(options);

    OK(netkerf_partition_blocks, partition, &blocks, &count);
    CHECK(count == 6 && !memcmp(blocks, (int32_t[]){1, 1, 0, 0, 0, 0}, 6 * sizeof *blocks));
    OK(netkerf_partition_cost, partition, "soed", &value);
    OK(netkerf_partition_is_legal, partition, &legal);
    OK(netkerf_partition_block_count, partition, &count);
    CHECK(value == 6 && legal && count == 2);
    OK(netkerf_partition_block_weights, partition, 1, &load, &count);
    OK(netkerf_partition_block_pins, partition, 1, &value);
    CHECK(count == 2 && load[0] == 4 && load[1] == 2 && value == 1);
    OK(netkerf_partition_copies, partition, 5, &items, &count);
    CHECK(count == 0);

    const netkerf_summary_t *summary;
    const char *text, *again;
    OK(netkerf_partition_summary, judged, &summary);
    CHECK(number(summary, "/cut") == 1 && !number(summary, "/legal") && number(summary, "/blocks/0/weights/0") == 5);
    OK(netkerf_summary_text, summary, "/broken_limit", &text);
    OK(netkerf_summary_text, summary, "/broken_limit", &again);
    CHECK(strstr(text, "block 0") && again == text);
    OK(netkerf_summary_count, summary, "/blocks", &count);
    CHECK(count == 2);
    OK(netkerf_summary_count, summary, "/absent", &count);
    CHECK(count == -1);
    OK(netkerf_summary_key, summary, "/blocks/1", 0, &text);
    CHECK(!strcmp(text, "cells"));
    FAILS(NETKERF_BAD_USAGE, "nothing at `cut`", netkerf_summary_text, summary, "cut", &text);
    FAILS(NETKERF_BAD_USAGE, "not a number", netkerf_summary_number, summary, "/blocks", &(double){0});
    netkerf_partition_free(partition);
    netkerf_partition_free(judged);
}

static int holds(const netkerf_assignment_t *assignment, int32_t device, int32_t cell) {
    const int32_t *homes, *copies;
    int32_t count;
    OK(netkerf_assignment_homes, assignment, &homes, &count);
    OK(netkerf_assignment_copies, assignment, cell, &copies, &count);
    while (count--)
        if (copies[count] == device) return 1;
    return homes[cell] == device;
}

static void names_and_devices(void) {
    netkerf_design_t *design = read_design(NULL, "pipeline.blif");
    const netkerf_summary_t *summary;
    const char *name, *resources[] = {"lut", "ff"};
    int32_t cells, nets, found, devices, rows;
    OK(netkerf_design_cell_count, design, &cells);
    OK(netkerf_design_net_count, design, &nets);
    OK(netkerf_design_summary, design, &summary);
    CHECK(cells == 180 && number(summary, "/cell_types/$lut") == 90);
    for (int32_t cell = 0; cell < cells; cell++) {
        OK(netkerf_design_cell_name, design, cell, &name);
        OK(netkerf_design_find_cell, design, name, &found);
        CHECK(found == cell);
    }
    for (int32_t net = 0; net < nets; net++) {
        OK(netkerf_design_net_name, design, net, &name);
        OK(netkerf_design_find_net, design, name, &found);
        CHECK(found == net);
    }
    OK(netkerf_design_find_cell, design, "nobody", &found);
    CHECK(found == -1);

    netkerf_library_t *library;
    netkerf_assignment_t *assignment;
    OK(netkerf_library_new, "own", &library);
    OK(netkerf_library_add_rule, library, "$lut", "lut", 1);
    OK(netkerf_library_add_rule, library, "$latch", "ff", 1);
    OK(netkerf_library_summary, library, &summary);
    OK(netkerf_library_add_device, library, "part", 0.1 + 0.2, 20, 2, resources, ((int64_t[]){120, 120}), 0.5, 0, -1);
    OK(netkerf_library_summary, library, &summary);
    CHECK(number(summary, "/devices/0/cost") == 0.3);
    OK(netkerf_assign, NULL, NULL, design, library, &assignment);
    netkerf_library_free(library);

    double cost, bound;
    OK(netkerf_assignment_cost, assignment, &cost);
    OK(netkerf_assignment_lower_bound, assignment, &bound);
    OK(netkerf_assignment_device_count, assignment, &devices);
    OK(netkerf_assignment_summary, assignment, &summary);
    CHECK(devices == 2 && cost == 0.6 && bound == 0.6 && number(summary, "/cost") == 0.6);
    for (int32_t device = 0; device < devices; device++) {
        int64_t luts = 0, used, capacity;
        for (int32_t cell = 0; cell < cells; cell++) {
            OK(netkerf_design_cell_name, design, cell, &name);
            luts += name[0] == 'd' && holds(assignment, device, cell);
        }
        OK(netkerf_assignment_device_use, assignment, device, "lut", &used);
        OK(netkerf_assignment_device_capacity, assignment, device, "lut", &capacity);
        CHECK(used == luts && capacity == 60);
        FAILS(NETKERF_BAD_USAGE, "`lut`", netkerf_assignment_device_use, assignment, device, "luts", &used);
        OK(netkerf_assignment_device_name, assignment, device, &name);
        OK(netkerf_assignment_find_device, assignment, name, &found);
        OK(netkerf_assignment_device_type, assignment, device, &name);
        CHECK(found == device && !strcmp(name, "part"));
        OK(netkerf_assignment_pin_count, assignment, device, &rows);
        CHECK(rows >= 7 && rows <= 20);
        while (rows--) {
            OK(netkerf_assignment_pin, assignment, device, rows, "net", &name);
            OK(netkerf_design_find_net, design, name, &found);
            CHECK(found >= 0);
        }
    }

    OK(netkerf_write_assignment, NULL, NULL, assignment, "out");
    netkerf_design_t *other = read_design(NULL, "changed.blif");
    FAILS(NETKERF_MISMATCH, "", netkerf_verify, NULL, NULL, other, "out", NULL);
    netkerf_summary_t *verified;
    OK(netkerf_verify, NULL, NULL, design, "out", &verified);
    CHECK(number(verified, "/cells") == 180);
    netkerf_summary_free(verified);
    for (int64_t luts = 80; luts <= 120; luts += 40) {
        OK(netkerf_library_new, "own", &library);
        OK(netkerf_library_add_rule, library, "$lut", "lut", 1);
        OK(netkerf_library_add_rule, library, "$latch", "ff", 1);
        OK(netkerf_library_add_device, library, "part", 0.3, 20, 2, resources, ((int64_t[]){luts, 120}), 0.5, 0, -1);
        if (luts == 120) {
            OK(netkerf_verify_against, NULL, NULL, design, library, "out", NULL);
        } else {
            FAILS(NETKERF_MISMATCH, "allows 40", netkerf_verify_against, NULL, NULL, design, library, "out", NULL);
        }
        netkerf_library_free(library);
    }
    netkerf_design_free(other);
    netkerf_assignment_free(assignment);
    netkerf_design_free(design);
}

/* The design is fixed at the right end of the chain, and its ports are at the left end. */
static void a_board(void) {
    netkerf_options_t *options = options_with("board", "chain.xml");
    netkerf_design_t *design = read_design(NULL, "short.blif");
    netkerf_library_t *library;
    netkerf_assignment_t *assignment;
    const netkerf_summary_t *summary;
    const char *text;
    int32_t middle, rows, passed_right = 0;
    OK(netkerf_options_set, options, "constraints", "right.txt");
    OK(netkerf_options_set, options, "preset", "fast");
    OK(netkerf_read_library, NULL, "xc2064", &library);
    OK(netkerf_assign, NULL, options, design, library, &assignment);
    OK(netkerf_assignment_summary, assignment, &summary);
    CHECK(number(summary, "/board/hops") == 12 && number(summary, "/board/links/1/load") == 6);
    CHECK(number(summary, "/timing/crossings") == 0 && number(summary, "/timing/delay") >= 1);
    OK(netkerf_assignment_find_device, assignment, "middle", &middle);
    OK(netkerf_assignment_pin_count, assignment, middle, &rows);
    while (rows--) {
        OK(netkerf_assignment_pin, assignment, middle, rows, "peers", &text);
        passed_right += !strcmp(text, "right");
    }
    CHECK(passed_right == 6);
    netkerf_assignment_free(assignment);
    netkerf_library_free(library);
    netkerf_design_free(design);
    netkerf_options_free(options);
}

static void orders_and_files(void) {
    netkerf_design_t *design = read_design(NULL, "mesh.hgr");
    netkerf_ordering_t *ordering;
    netkerf_partition_t *clusters, *read;
    const int32_t *cells, *blocks;
    int32_t count, owners[64];
    uint64_t seen = 0;
    OK(netkerf_order, NULL, NULL, design, &ordering);
    OK(netkerf_ordering_cells, ordering, &cells, &count);
    while (count--) seen |= (uint64_t)1 << cells[count];
    CHECK(seen == UINT64_MAX);

    OK(netkerf_cluster, NULL, NULL, design, &clusters);
    OK(netkerf_write_partition, NULL, NULL, clusters, "clusters");
    OK(netkerf_read_partition, NULL, NULL, design, "clusters", &read);
    OK(netkerf_partition_blocks, clusters, &cells, &count);
    OK(netkerf_partition_blocks, read, &blocks, &count);
    CHECK(count == 64 && !memcmp(cells, blocks, sizeof owners));

    OK(netkerf_make_disjoint, design, 2, ((int32_t[]){0, 2, 4}), ((int32_t[]){0, 1, 1, 2}), 64, owners);
    CHECK(owners[0] == 0 && owners[1] >= 0 && owners[2] == 1 && owners[3] == -1);

    OK(netkerf_write_design, NULL, NULL, design, "copy.hgr");
    OK(netkerf_convert, NULL, NULL, 1, &(const char *){"copy.hgr"}, "copy.aux");
    netkerf_design_free(design);
    design = read_design(NULL, "copy.aux");
    OK(netkerf_design_net_count, design, &count);
    CHECK(count == 112);
    netkerf_partition_free(read);
    netkerf_partition_free(clusters);
    netkerf_ordering_free(ordering);
    netkerf_design_free(design);
}

/* Doubles are in the file's units, and an integer is never a scaled figure. */
static void decimal_weights(void) {
    FILE *file = fopen("real.hgr", "w");
    CHECK(file && fputs("2 3 11\n1.5 1 2\n1 2 3\n0.5\n1.25\n2\n", file) >= 0 && !fclose(file));
    netkerf_design_t *design = read_design(NULL, "real.hgr");
    netkerf_options_t *options;
    netkerf_partition_t *partition;
    const int64_t *weights;
    int32_t count;
    int64_t whole;
    double net, cell, cut, load;
    OK(netkerf_design_resource_count, design, &count);
    OK(netkerf_design_net_weight_double, design, 0, &net);
    OK(netkerf_design_cell_weight_double, design, 1, 0, &cell);
    CHECK(count == 1 && net == 1.5 && cell == 1.25);
    OK(netkerf_design_net_weight, design, 1, &whole);
    OK(netkerf_design_cell_weights, design, 2, &weights, &count);
    CHECK(whole == 1 && weights[0] == 2);
    FAILS(NETKERF_BAD_USAGE, "1.5 is not a whole", netkerf_design_net_weight, design, 0, &whole);
    FAILS(NETKERF_BAD_USAGE, "0.5 is not a whole", netkerf_design_cell_weights, design, 0, &weights, &count);

    OK(netkerf_options_new, &options);
    OK(netkerf_options_set_capacities_double, options, 2, 1, ((double[]){0.5, 3.25}), NULL);
    OK(netkerf_partition, NULL, options, design, &partition);
    OK(netkerf_partition_cost_double, partition, "cut", &cut);
    OK(netkerf_partition_block_weight_double, partition, 1, 0, &load);
    CHECK(cut == 1.5 && load == 3.25);
    FAILS(NETKERF_BAD_USAGE, "1.5 is not a whole", netkerf_partition_cost, partition, "cut", &whole);
    FAILS(NETKERF_BAD_USAGE, "3.25", netkerf_partition_block_weights, partition, 1, &weights, &count);
    netkerf_partition_free(partition);
    netkerf_options_free(options);
    netkerf_design_free(design);
}

int main(void) {
    decimal_weights();
    weights_and_capacities();
    names_and_devices();
    a_board();
    orders_and_files();
    return 0;
}
