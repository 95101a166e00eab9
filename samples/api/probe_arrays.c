// Interpolates between samples that a program holds in its own arrays.
//
//     cc probe_arrays.c $(pkg-config --cflags --libs fieldcast) -o probe_arrays
#include <fieldcast/fieldcast.h>

#include <stdio.h>

int main(void) {
    // Four thermometers in a room, in metres and degrees Celsius.
    const double x[] = {0, 4, 0, 4}, y[] = {0, 0, 3, 3}, z[] = {0.5, 2, 2, 0.5};
    const double celsius[] = {18, 22, 21, 19};
    // The middle of the room, and a point beside the first thermometer.
    const double at_x[] = {2, 0.5}, at_y[] = {1.5, 0.5}, at_z[] = {1.25, 0.5};
    float estimates[2];

    fcast_field_options options = fcast_field_defaults();
    options.radius = 6;
    options.stretch[0] = options.stretch[1] = options.stretch[2] = 1;

    fcast_samples *samples = NULL;
    fcast_field *field = NULL;
    fcast_error error;
    fcast_status status =
        fcast_samples_create(4, x, y, z, celsius, "temperature", FCAST_CARTESIAN, &samples, &error);
    if (status == FCAST_OK)
        status = fcast_field_create(samples, 0, &options, &field, &error);
    if (status == FCAST_OK)
        status = fcast_field_probe(field, 2, at_x, at_y, at_z, estimates, &error);
    fcast_field_free(field);
    fcast_samples_free(samples);

    if (status != FCAST_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    for (int i = 0; i < 2; i++)
        printf("%g %g %g %.4f\n", at_x[i], at_y[i], at_z[i], (double)estimates[i]);
    return 0;
}
