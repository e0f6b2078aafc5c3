/* Assertions for the C tests. Each program prints nothing unless one fails. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <netkerf.h>

static __thread netkerf_error_t *error;

#define CHECK(condition) check((condition), __LINE__, #condition)

/* Calls a function with `&error` added, and expects a status and a message that holds `words`. */
#define FAILS(status, words, function, ...) \
    expect(function(__VA_ARGS__, &error), status, words, __LINE__, #function "(" #__VA_ARGS__ ")")
#define OK(function, ...) FAILS(NETKERF_OK, "", function, __VA_ARGS__)

static inline void check(int holds, int line, const char *text) {
    if (holds) return;
    fprintf(stderr, "line %d: %s\n%s\n", line, text, netkerf_error_message(error));
    exit(1);
}

static inline void expect(netkerf_status_t status, netkerf_status_t wanted, const char *words, int line,
                          const char *text) {
    const char *message = netkerf_error_message(error);
    if (status != wanted) fprintf(stderr, "status %d, not %d\n", (int)status, (int)wanted);
    check(status == wanted && netkerf_error_status(error) == wanted, line, text);
    check(strstr(message, words) && (*message == 0) == (wanted == NETKERF_OK), line, text);
    netkerf_error_free(error);
    error = NULL;
}

static inline netkerf_design_t *read_design(const netkerf_options_t *options, const char *path) {
    netkerf_design_t *design;
    OK(netkerf_read_design, NULL, options, 1, &path, &design);
    return design;
}

/* Options with one of them set. */
static inline netkerf_options_t *options_with(const char *name, const char *value) {
    netkerf_options_t *options;
    OK(netkerf_options_new, &options);
    OK(netkerf_options_set, options, name, value);
    return options;
}
