// Evaluates a grid one layer at a time, in the memory of one layer, and prints each layer's mean.
//
//     stream_layers SAMPLES
#include <fieldcast/fieldcast.h>

#include <math.h>
#include <stdio.h>

enum { SIDE = 64, LAYERS = 10 };

static fcast_status print_profile(fcast_field *field, const fcast_grid *grid, fcast_error *error) {
    float values[SIDE * SIDE];
    for (size_t layer = 0; layer < LAYERS; layer++) {
        const fcast_status status = fcast_field_grid(field, grid, layer, 1, values, error);
        if (status != FCAST_OK)
            return status;
        double sum = 0, count = 0;
        for (int node = 0; node < SIDE * SIDE; node++)
            if (!isnan(values[node])) {
                sum += (double)values[node];
                count++;
            }
        const double z = grid->min[2] + (grid->max[2] - grid->min[2]) * (double)layer / (LAYERS - 1);
        printf("%g %g\n", z, sum / count);
    }
    return FCAST_OK;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: stream_layers SAMPLES\n", stderr);
        return 2;
    }
    const char *path = argv[1];
    const fcast_read_options reading = fcast_read_defaults();
    fcast_field_options options = fcast_field_defaults();
    options.neighbors = 16;

    fcast_samples *samples = NULL;
    fcast_field *field = NULL;
    fcast_grid grid;
    fcast_error error;
    fcast_status status = fcast_samples_read(&path, 1, &reading, &samples, &error);
    if (status == FCAST_OK)
        status = fcast_grid_default(samples, &grid, &error);
    if (status == FCAST_OK)
        status = fcast_field_create(samples, 0, &options, &field, &error);
    fcast_samples_free(samples); // the field has its own copy
    if (status == FCAST_OK) {
        grid.size[0] = grid.size[1] = SIDE;
        grid.size[2] = LAYERS;
        status = print_profile(field, &grid, &error);
    }
    fcast_field_free(field);

    if (status != FCAST_OK)
        fprintf(stderr, "%s\n", error.message);
    return status != FCAST_OK;
}
