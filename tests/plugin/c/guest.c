/* Threads, callbacks, cancelling and the time limit. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>

#include "check.h"

static int threads_started;

/* The library's calls come here first. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *data) {
    int (*next)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    *(void **)&next = dlsym(RTLD_NEXT, "pthread_create");
    __sync_fetch_and_add(&threads_started, 1);
    return next(thread, attributes, start, data);
}

typedef struct {
    pthread_t thread;
    /* The cancel callback says yes once this many polls have gone by; never if it is negative. */
    int polls_left, stages, warnings;
} watcher;

static watcher *on_own_thread(void *data) {
    CHECK(pthread_equal(((watcher *)data)->thread, pthread_self()));
    return data;
}

static void progress(void *data, const char *stage, double fraction) {
    CHECK(*stage && fraction >= 0 && fraction <= 1);
    on_own_thread(data)->stages++;
}

static void hear(void *data, int32_t level, const char *message) {
    CHECK(*message && (level == NETKERF_LOG_WARNING || level == NETKERF_LOG_INFO));
    on_own_thread(data)->warnings += level == NETKERF_LOG_WARNING;
}

static int cancel(void *data) { return on_own_thread(data)->polls_left-- == 0; }

static netkerf_options_t *watched(watcher *by, const char *k) {
    netkerf_options_t *options = options_with("k", k);
    *by = (watcher){pthread_self(), -1, 0, 0};
    OK(netkerf_options_set_progress, options, progress, by);
    OK(netkerf_options_set_log, options, hear, by);
    OK(netkerf_options_set_cancel, options, cancel, by);
    return options;
}

static void whole_flow(const netkerf_context_t *context, netkerf_options_t *options) {
    const char *paths[] = {"large.hgr", "pipeline.blif"};
    netkerf_design_t *graph, *design;
    netkerf_library_t *library;
    netkerf_partition_t *partition;
    netkerf_assignment_t *assignment;
    OK(netkerf_options_set, options, "preset", "fast");
    OK(netkerf_read_design, context, options, 1, &paths[0], &graph);
    OK(netkerf_partition, context, options, graph, &partition);
    OK(netkerf_read_design, context, options, 1, &paths[1], &design);
    OK(netkerf_design_cell_count, design, &(int32_t){0});
    OK(netkerf_read_library, options, "xc2064", &library);
    OK(netkerf_assign, context, options, design, library, &assignment);
    OK(netkerf_write_assignment, context, options, assignment, "out");
    OK(netkerf_verify, context, options, design, "out", NULL);
    netkerf_assignment_free(assignment);
    netkerf_library_free(library);
    netkerf_design_free(design);
    netkerf_partition_free(partition);
    netkerf_design_free(graph);
}

static void threads(void) {
    watcher by;
    netkerf_options_t *options = watched(&by, "2");
    netkerf_context_t *one, *three;
    OK(netkerf_context_new, 1, &one);
    OK(netkerf_context_new, 3, &three);
    whole_flow(one, options);
    CHECK(threads_started == 0 && by.stages > 0);
    whole_flow(three, options);
    CHECK(threads_started == 3);
    OK(netkerf_options_set_int, options, "threads", 1);
    whole_flow(NULL, options);
    CHECK(threads_started == 3);
    netkerf_context_free(one);
    netkerf_context_free(three);
    netkerf_options_free(options);
}

/* The search would run far longer than these few polls, and one yes is enough. */
static void stopping(int32_t thread_count) {
    watcher by;
    netkerf_options_t *options = watched(&by, "16");
    netkerf_context_t *context;
    netkerf_design_t *design = read_design(NULL, "large.hgr");
    netkerf_partition_t *partition;
    int32_t legal;
    OK(netkerf_context_new, thread_count, &context);
    OK(netkerf_options_set, options, "preset", "best");
    for (int polls = 0; polls < 4; polls++) {
        by.polls_left = polls;
        FAILS(NETKERF_CANCELLED, "cancelled", netkerf_partition, context, options, design, &partition);
        CHECK(partition == NULL);
    }
    OK(netkerf_options_set_double, options, "time-limit", 1e-6);
    OK(netkerf_partition, context, options, design, &partition);
    OK(netkerf_partition_is_legal, partition, &legal);
    CHECK(legal);
    netkerf_partition_free(partition);
    netkerf_design_free(design);
    netkerf_context_free(context);
    netkerf_options_free(options);
}

static void warnings(void) {
    watcher by;
    netkerf_options_t *options = watched(&by, "2");
    netkerf_design_t *design;
    netkerf_partition_t *partition;
    OK(netkerf_design_from_csr, 2, 0, NULL, NULL, 1, ((int64_t[]){9, 1}), NULL, &design);
    OK(netkerf_options_set_int, options, "allow_imbalance", 1);
    for (int round = 0; round < 2; round++) {
        OK(netkerf_partition, NULL, options, design, &partition);
        CHECK(by.warnings == 1);
        OK(netkerf_options_set_log, options, NULL, NULL);
        netkerf_partition_free(partition);
    }
    netkerf_design_free(design);
    netkerf_options_free(options);
}

int main(void) {
    threads();
    stopping(1);
    stopping(2);
    warnings();
    return 0;
}
