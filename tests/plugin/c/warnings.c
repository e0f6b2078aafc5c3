/* Warnings by their codes, and a context that a child of fork inherits. */

#define _POSIX_C_SOURCE 200809L
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

static void hear(void *heard, const char *code, const char *message) {
    CHECK(*message);
    strcat(strcat(heard, code), " ");
}

static void codes(void) {
    char heard[256] = "";
    const char *code;
    const netkerf_summary_t *summary;
    netkerf_partition_t *partition;
    netkerf_options_t *options = options_with("k", "2");
    netkerf_design_t *design;
    OK(netkerf_options_set_warning, options, hear, heard);
    design = read_design(options, "warned.blif");
    OK(netkerf_partition, NULL, options, design, &partition);
    CHECK(!strcmp(heard, "not-carried undriven-net "));
    OK(netkerf_partition_summary, partition, &summary);
    OK(netkerf_summary_text, summary, "/warnings/1/code", &code);
    CHECK(!strcmp(code, "undriven-net"));

    OK(netkerf_options_set, options, "strict", "true");
    OK(netkerf_options_set, options, "allow", "not-carried");
    CHECK(netkerf_partition(NULL, options, design, &partition, &error) == NETKERF_BAD_INPUT);
    CHECK(!strcmp(netkerf_error_code(error), "undriven-net"));
    OK(netkerf_options_set, options, "allow", "undriven-net");
    OK(netkerf_partition, NULL, options, design, &partition);
}

static void forking(void) {
    int status;
    netkerf_context_t *context;
    netkerf_partition_t *partition;
    netkerf_options_t *options = options_with("k", "2");
    netkerf_design_t *design = read_design(NULL, "large.hgr");
    OK(netkerf_options_set, options, "preset", "fast");
    OK(netkerf_context_new, 2, &context);
    OK(netkerf_partition, context, options, design, &partition);
    if (fork() == 0) {
        /* A hang ends as a failure. */
        alarm(300);
        FAILS(NETKERF_BAD_USAGE, "fork", netkerf_partition, context, options, design, &partition);
        netkerf_context_free(context);
        OK(netkerf_context_new, 2, &context);
        OK(netkerf_partition, context, options, design, &partition);
        _exit(0);
    }
    CHECK(wait(&status) > 0 && status == 0);
    OK(netkerf_partition, context, options, design, &partition);
}

int main(void) {
    codes();
    forking();
    return 0;
}
