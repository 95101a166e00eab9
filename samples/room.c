#include "samples/room.h"

#include "src/base/number.h"
#include "src/base/random.h"

static const double sides[3] = {FCAST_ROOM_LENGTH, FCAST_ROOM_WIDTH, FCAST_ROOM_HEIGHT};
static const double windows[2] = {1.3, 3.9}; // along the far wall
static const double vent[2] = {7, 2.4};      // in the ceiling
static const double door[2] = {1.1, 2.3};    // along the partition

#define PARTITION 5.2 // its x
#define DOOR_HEIGHT 2.1

static double square(double x) {
    return x * x;
}

// ---- The air ----

// Air warms at the glass, rises, and rolls out under the ceiling.
static double window_warmth(const double at[3], double middle) {
    const double inward = FCAST_ROOM_WIDTH - at[1], below = FCAST_ROOM_HEIGHT - at[2];
    const double pane =
        exp(-pow((at[0] - middle) / 0.75, 4) - pow((at[2] - 1.6) / 0.95, 4) - square(inward / 0.75));
    const double drift = middle + 0.2 * sin(1.3 * inward);
    const double roll =
        exp(-square((at[0] - drift) / 0.7) - square((below - 0.45) / 0.45) - square((inward - 0.9) / 1.5));
    return 5.4 * pane + 3 * roll * (1 - 0.6 * pane);
}

// A jet falls from the vent, bends and widens, and pools on the floor.
static double vent_chill(const double at[3]) {
    const double fallen = 1 - at[2] / FCAST_ROOM_HEIGHT;
    const double off = hypot(at[0] - vent[0] + 0.9 * square(fallen), at[1] - vent[1] + 0.6 * square(fallen));
    const double jet = exp(-square(off / (0.5 + 0.25 * fallen))) * (1 - 0.45 * fallen);
    const double pool = exp(-square(at[2] / 0.5) - square((at[0] - 5.2) / 2) - square((at[1] - 1.7) / 1.25));
    return 6 * jet + 2.8 * pool * (1 - jet);
}

// From -1 on the windows' side of the partition to 1 on the vent's. It jumps at the wall, and is smooth in
// the doorway.
static double side_of(const double at[3]) {
    const double across = 2 * (at[1] - door[0]) * (door[1] - at[1]) / square(door[1] - door[0]);
    const double open = 2.5 * fmax(across, 0) * fmax(1 - square(at[2] / DOOR_HEIGHT), 0),
                 past = at[0] - PARTITION;
    return past == 0 ? 0 : past / hypot(past, open);
}

double fcast_room_temperature(const double at[3]) {
    const double layering = 0.3 * (at[2] / FCAST_ROOM_HEIGHT - 0.5);
    const double warmth = 0.3 + window_warmth(at, windows[0]) + window_warmth(at, windows[1]),
                 chill = 0.3 + vent_chill(at);
    const double beyond = 0.5 + 0.5 * side_of(at);
    return 21.5 + layering + (1 - beyond) * warmth - beyond * chill;
}

// The air holds the same water everywhere, so its relative humidity follows Magnus's formula.
static double humidity_at(double temperature) {
    const double dew_point = 10;
    return 100 * exp(17.62 * dew_point / (243.12 + dew_point) - 17.62 * temperature / (243.12 + temperature));
}

// ---- The partition ----

void fcast_room_put_walls(FILE *stream) {
    const double panels[][4] = {{0, door[0], 0, FCAST_ROOM_HEIGHT},
                                {door[0], door[1], DOOR_HEIGHT, FCAST_ROOM_HEIGHT},
                                {door[1], FCAST_ROOM_WIDTH, 0, FCAST_ROOM_HEIGHT}}; // two y, and two z
    static const int corners[2][3][2] = {{{0, 2}, {1, 2}, {1, 3}}, {{0, 2}, {1, 3}, {0, 3}}};
    fputs("solid partition\n", stream);
    for (size_t i = 0; i < 2 * sizeof panels / sizeof *panels; i++) {
        fputs("facet normal 1 0 0\n outer loop\n", stream);
        for (int k = 0; k < 3; k++)
            fprintf(stream, "  vertex %s %s %s\n", fcast_double_text(PARTITION).text,
                    fcast_double_text(panels[i / 2][corners[i % 2][k][0]]).text,
                    fcast_double_text(panels[i / 2][corners[i % 2][k][1]]).text);
        fputs(" endloop\nendfacet\n", stream);
    }
    fputs("endsolid partition\n", stream);
}

// ---- The sensors ----

// Anywhere, but more often where somebody expected trouble: at the windows and under the vent.
static void propose_place(fcast_random *random, double at[3]) {
    for (int axis = 0; axis < 3; axis++)
        at[axis] = sides[axis] * fcast_random_uniform(random);
    const double kind = fcast_random_uniform(random);
    if (kind < 0.25) {
        at[0] = windows[kind < 0.125] + 0.8 * fcast_random_normal(random);
        at[1] = FCAST_ROOM_WIDTH - fabs(0.9 * fcast_random_normal(random));
    } else if (kind < 0.4) {
        at[0] = vent[0] - 0.4 + 0.7 * fcast_random_normal(random);
        at[1] = vent[1] + 0.6 * fcast_random_normal(random);
    }
}

static void place_sensor(fcast_random *random, double at[3]) {
    do
        propose_place(random, at);
    while (at[0] < 0 || at[0] > sides[0] || at[1] < 0 || at[1] > sides[1]);
}

static fcast_status name_columns(fcast_samples *samples, fcast_error *error) {
    static const char *const names[3] = {"x", "y", "z"};
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(fcast_label_set(&samples->axes[axis].label, names[axis], "m", NULL, NULL, error));
    FCAST_TRY(fcast_label_set(&samples->variables[0].label, "temperature", "degree_Celsius",
                              "air_temperature", "Air temperature", error));
    return fcast_label_set(&samples->variables[1].label, "humidity", "%", "relative_humidity",
                           "Relative humidity", error);
}

fcast_status fcast_room_survey(size_t count, uint64_t seed, fcast_samples **samples, fcast_error *error) {
    FCAST_TRY(fcast_samples_allocate(count, 2, samples, error));
    fcast_random random = {seed};
    for (size_t i = 0; i < count; i++) {
        double at[3];
        place_sensor(&random, at);
        for (int axis = 0; axis < 3; axis++)
            (*samples)->axes[axis].data[i] = at[axis];
        const double temperature = fcast_room_temperature(at);
        (*samples)->variables[0].data[i] = temperature + 0.01 * fcast_random_normal(&random);
        (*samples)->variables[1].data[i] = humidity_at(temperature) + 0.05 * fcast_random_normal(&random);
    }
    const fcast_status status = name_columns(*samples, error);
    if (status != FCAST_OK) {
        fcast_samples_free(*samples);
        *samples = NULL;
    }
    return status;
}
