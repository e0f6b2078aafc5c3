/* The main job: fits a design into the cheapest FPGAs, prints each one's pins, and writes the folder.
 *
 *     assign ../examples/radio.blif xc3000 out [OPTION VALUE]...
 */

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>

#include <netkerf.h>

static volatile sig_atomic_t interrupted;

static void on_interrupt(int signal_number) { interrupted = signal_number; }

static int should_stop(void *data) {
    (void)data;
    return interrupted;
}

static void show_warning(void *stream, int32_t level, const char *message) {
    if (level == NETKERF_LOG_WARNING) fprintf((FILE *)stream, "warning: %s\n", message);
}

static int print_device(const netkerf_assignment_t *assignment, int32_t device, netkerf_error_t **error) {
    const char *name, *type, *pin, *direction, *net;
    int32_t rows;
    if (netkerf_assignment_device_name(assignment, device, &name, error) ||
        netkerf_assignment_device_type(assignment, device, &type, error) ||
        netkerf_assignment_pin_count(assignment, device, &rows, error))
        return 1;
    printf("%s is an %s with %" PRId32 " pins\n", name, type, rows);
    for (int32_t row = 0; row < rows; row++) {
        if (netkerf_assignment_pin(assignment, device, row, "pin", &pin, error) ||
            netkerf_assignment_pin(assignment, device, row, "direction", &direction, error) ||
            netkerf_assignment_pin(assignment, device, row, "net", &net, error))
            return 1;
        printf("  %-7s %-7s %s\n", pin, direction, net);
    }
    return 0;
}

int main(int argc, char **argv) {
    if (argc < 4 || argc % 2) {
        fprintf(stderr, "usage: %s DESIGN LIBRARY DIR [OPTION VALUE]...\n", argv[0]);
        return 2;
    }
    const char *file = argv[1], *folder = argv[3];
    netkerf_context_t *context = NULL;
    netkerf_options_t *options = NULL;
    netkerf_library_t *library = NULL;
    netkerf_design_t *design = NULL;
    netkerf_assignment_t *assignment = NULL;
    netkerf_error_t *error = NULL;
    int32_t devices = 0;
    double cost = 0, bound = 0;

    signal(SIGINT, on_interrupt);
    int failed = netkerf_context_new(0, &context, &error) ||
                 netkerf_options_new(&options, &error) ||
                 netkerf_options_set_log(options, show_warning, stderr, &error) ||
                 netkerf_options_set_cancel(options, should_stop, NULL, &error);
    for (int i = 4; i < argc && !failed; i += 2)
        failed = netkerf_options_set(options, argv[i], argv[i + 1], &error) != NETKERF_OK;

    failed = failed ||
             netkerf_read_library(options, argv[2], &library, &error) ||
             netkerf_read_design(context, options, 1, &file, &design, &error) ||
             netkerf_assign(context, options, design, library, &assignment, &error) ||
             netkerf_write_assignment(context, options, assignment, folder, &error) ||
             netkerf_verify(context, options, design, folder, NULL, &error) ||
             netkerf_assignment_cost(assignment, &cost, &error) ||
             netkerf_assignment_lower_bound(assignment, &bound, &error) ||
             netkerf_assignment_device_count(assignment, &devices, &error);
    for (int32_t device = 0; device < devices && !failed; device++)
        failed = print_device(assignment, device, &error);
    if (failed)
        fprintf(stderr, "%s\n", netkerf_error_message(error));
    else
        printf("cost %g, lower bound %g\n", cost, bound);

    netkerf_error_free(error);
    netkerf_assignment_free(assignment);
    netkerf_design_free(design);
    netkerf_library_free(library);
    netkerf_options_free(options);
    netkerf_context_free(context);
    return failed;
}
