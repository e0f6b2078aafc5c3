/* job COMMAND FILE CALLS [OPTION VALUE]...
 *
 * Runs a command of the command line CALLS times at once, with one context, design and set of options.
 * Call N writes cN and its summary cN.json. */

#include <pthread.h>

#include "check.h"

static const char *command;
static netkerf_context_t *context;
static netkerf_options_t *options;
static netkerf_design_t *design;
static netkerf_library_t *library;

static void write_summary(const netkerf_summary_t *summary, const char *output) {
    char path[32];
    const char *json;
    OK(netkerf_summary_json, summary, &json);
    sprintf(path, "%s.json", output);
    FILE *file = fopen(path, "w");
    CHECK(file && fprintf(file, "%s\n", json) > 0 && !fclose(file));
}

static void *run(void *output) {
    netkerf_assignment_t *assignment = NULL;
    netkerf_ordering_t *ordering = NULL;
    netkerf_partition_t *partition = NULL;
    const netkerf_summary_t *summary;
    if (!strcmp(command, "assign")) {
        OK(netkerf_assign, context, options, design, library, &assignment);
        OK(netkerf_write_assignment, context, options, assignment, output);
        OK(netkerf_assignment_summary, assignment, &summary);
    } else if (!strcmp(command, "order")) {
        OK(netkerf_order, context, options, design, &ordering);
        OK(netkerf_write_order, context, options, ordering, output);
        OK(netkerf_ordering_summary, ordering, &summary);
    } else {
        OK((strcmp(command, "cluster") ? netkerf_partition : netkerf_cluster), context, options, design, &partition);
        OK(netkerf_write_partition, context, options, partition, output);
        OK(netkerf_partition_summary, partition, &summary);
    }
    write_summary(summary, output);
    netkerf_assignment_free(assignment);
    netkerf_ordering_free(ordering);
    netkerf_partition_free(partition);
    return NULL;
}

int main(int argc, char **argv) {
    pthread_t threads[8];
    char outputs[8][16];
    const char *devices = NULL;
    int calls = atoi(argv[3]);
    CHECK(calls <= 8);
    command = argv[1];
    OK(netkerf_context_new, 3, &context);
    OK(netkerf_options_new, &options);
    for (int i = 4; i < argc; i += 2) {
        if (!strcmp(argv[i], "devices"))
            devices = argv[i + 1];
        else
            OK(netkerf_options_set, options, argv[i], argv[i + 1]);
    }
    if (devices) OK(netkerf_read_library, options, devices, &library);
    design = read_design(options, argv[2]);
    for (int call = 0; call < calls; call++) {
        sprintf(outputs[call], "c%d", call);
        CHECK(!pthread_create(&threads[call], NULL, run, outputs[call]));
    }
    while (calls--) CHECK(!pthread_join(threads[calls], NULL));
    netkerf_library_free(library);
    netkerf_design_free(design);
    netkerf_options_free(options);
    netkerf_context_free(context);
    return 0;
}
