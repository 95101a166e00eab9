// Turns a file of samples into a grid file, leaving every choice to the library and printing each.
//
//     grid_file SAMPLES VARIABLE OUT
#include <fieldcast/fieldcast.h>

#include <locale.h>
#include <stdio.h>

static void print_note(void *stream, bool warning, const char *text) {
    fprintf(stream, "%s%s\n", warning ? "warning: " : "", text);
}

int main(int argc, char **argv) {
    if (argc != 4) {
        fputs("usage: grid_file SAMPLES VARIABLE OUT\n", stderr);
        return 2;
    }
    // The library reads and writes files alike in any locale.
    setlocale(LC_ALL, "");
    const char *path = argv[1], *variable = argv[2];
    const fcast_monitor monitor = {.note = print_note, .user = stderr};

    fcast_read_options reading = fcast_read_defaults();
    reading.variables = &variable;
    reading.variable_count = 1;
    reading.monitor = monitor;
    fcast_field_options options = fcast_field_defaults();
    options.monitor = monitor;

    fcast_samples *samples = NULL;
    fcast_grid grid;
    fcast_error error;
    fcast_status status = fcast_samples_read(&path, 1, &reading, &samples, &error);
    if (status == FCAST_OK)
        status = fcast_grid_default(samples, &grid, &error);
    if (status == FCAST_OK)
        status = fcast_grid_write(samples, &options, &grid, argv[3], &error);
    fcast_samples_free(samples);

    if (status != FCAST_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("%zu x %zu x %zu nodes\n", grid.size[0], grid.size[1], grid.size[2]);
    return 0;
}
