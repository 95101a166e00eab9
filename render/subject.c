#include "render/subject.h"

#include "render/budget.h"
#include "render/framing.h"
#include "src/base/random.h"
#include "src/choose/layout.h"

#include <math.h>
#include <stdlib.h>

enum {
    LATTICE = 128,
    COARSE_LATTICE = 16,
    LEAST_SWARM = 2000,
    BUDGETED_COUNT = 200000,
    MOST_VISITS = 4000,
    FEW_LEVELS = 6,
    SOUNDINGS = 4000
};
#define CROWDED 16        // times an even share of the samples, in a cell of the coarse lattice
#define SWARM_SHARE 0.6   // of the samples, in such cells
#define BURIED_SHARE 0.15 // of the data: a relief that covers more is not what bounds them

void fcast_data_free(fcast_data *data) {
    fcast_samples_free(data->samples);
    fcast_domain_free(data->domain);
    fcast_domain_free(data->earth);
    fcast_samples_free(data->sites);
    free(data->rgb);
    free(data->dates);
    free(data->steps.times);
    free(data->steps.bounds);
    fcast_volume_free(&data->volume);
    *data = (fcast_data){0};
}

void fcast_subject_free(fcast_subject *subject) {
    fcast_data_free(&subject->data);
    fcast_budget_free(subject->budget);
    fcast_profiles_free(&subject->profiles);
    fcast_ground_free(&subject->ground);
    free(subject->creases.ends);
    free(subject->positions);
    free(subject->values);
    free(subject);
}

static fcast_box box_of_volume(const fcast_volume *volume) {
    const fcast_label *labels[3] = {&volume->axes[0], &volume->axes[1], &volume->axes[2]};
    double max[3];
    for (int axis = 0; axis < 3; axis++)
        max[axis] = fcast_grid_node(&volume->grid, axis, volume->grid.size[axis] - 1);
    return fcast_box_around(volume->grid.min, max, labels, volume->geographic, volume->z_down);
}

// In a lattice over the box.
static size_t cell_of(const float position[3], size_t side) {
    size_t cell = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const float at = position[axis] * (float)side;
        cell = cell * side + (at > 0 ? (at < (float)side ? (size_t)at : side - 1) : 0);
    }
    return cell;
}

static fcast_status count_distinct(fcast_subject *subject, fcast_error *error) {
    bool *taken = calloc((size_t)LATTICE * LATTICE * LATTICE, sizeof *taken);
    if (!taken)
        return fcast_out_of_memory(error, "the samples");
    for (size_t i = 0; i < subject->count; i++) {
        const size_t cell = cell_of(&subject->positions[3 * i], LATTICE);
        subject->distinct += !taken[cell];
        taken[cell] = true;
    }
    free(taken);
    return FCAST_OK;
}

static fcast_status place_samples(fcast_subject *subject, int threads, fcast_error *error) {
    const fcast_samples *samples = subject->data.samples;
    const double *values = samples->variable_count ? samples->variables[0].data : samples->axes[2].data;
    subject->count = samples->count;
    subject->positions = calloc(samples->count, 3 * sizeof(float));
    subject->values = calloc(samples->count, sizeof(float));
    if (!subject->positions || !subject->values)
        return fcast_out_of_memory(error, "the samples");
    for (size_t i = 0; i < samples->count; i++) {
        for (int axis = 0; axis < 3; axis++)
            subject->positions[3 * i + (size_t)axis] =
                (float)fcast_box_fraction(&subject->box, axis, samples->axes[axis].data[i]);
        subject->values[i] = (float)values[i];
        subject->outside +=
            fcast_is_within(&subject->positions[3 * i], (double[]){0, 0, 0}, (double[]){1, 1, 1}) ? 0 : 1;
    }
    fcast_distribution_of(subject->values, subject->count, &subject->spread);
    FCAST_TRY(count_distinct(subject, error));
    if (subject->count <= BUDGETED_COUNT)
        return FCAST_OK;
    float sides[3];
    fcast_box_sides(&subject->box, subject->data.is_surface ? 1 : fcast_box_exaggeration(&subject->box),
                    sides);
    return fcast_budget_create(subject->positions, subject->count, sides, threads, &subject->budget, error);
}

// ---- How they were taken ----

typedef struct visit {
    double place[2], date;
    size_t row;
} visit;

static int by_date(const void *one, const void *other) {
    const visit *a = one, *b = other;
    return a->date != b->date ? (a->date > b->date) - (a->date < b->date)
                              : (a->row > b->row) - (a->row < b->row);
}

static bool moves_on(const fcast_subject *subject, size_t row) {
    const float *at = &subject->positions[3 * row];
    return (row == 0 || at[0] != at[-3] || at[1] != at[-2]) &&
           fcast_is_within((float[]){at[0], at[1], 0}, (double[]){0, 0, 0}, (double[]){1, 1, 1});
}

// Evenly among the rows that move on from the one before.
static size_t list_visits(const fcast_subject *subject, visit *visits) {
    const double *dates =
        subject->data.dates ? subject->data.dates : subject->data.samples->axes[FCAST_TIME].data;
    size_t total = 0, count = 0;
    for (size_t row = 0; row < subject->count; row++)
        total += moves_on(subject, row);
    for (size_t row = 0, seen = 0; row < subject->count; row++)
        if (moves_on(subject, row) && seen++ % (total / MOST_VISITS + 1) == 0) {
            const double date = dates && !isnan(dates[row]) ? dates[row]
                                : count > 0                 ? visits[count - 1].date
                                                            : 0;
            visits[count++] =
                (visit){{subject->positions[3 * row], subject->positions[3 * row + 1]}, date, row};
        }
    qsort(visits, count, sizeof *visits, by_date);
    return count;
}

static void date_track(const visit *visits, size_t count, fcast_subject *subject) {
    for (size_t i = 0; subject->data.dates && subject->track.route.count > 0 && i < count; i++) {
        double distance;
        const double along = fcast_route_nearest(&subject->box, &subject->track.route, visits[i].place,
                                                 &distance),
                     date = subject->data.dates[visits[i].row];
        fcast_summary *part = &subject->passages[lround(along * (FCAST_TRACK_PARTS - 1))];
        if (!isnan(date))
            *part = (fcast_summary){part->count + 1, part->count ? fmin(part->min, date) : date,
                                    part->count ? fmax(part->max, date) : date, 0};
    }
}

static fcast_status find_track(fcast_subject *subject, fcast_error *error) {
    visit *visits = calloc(MOST_VISITS, sizeof *visits);
    double(*places)[2] = calloc(MOST_VISITS, sizeof *places);
    const size_t count = visits && places ? list_visits(subject, visits) : 0;
    for (size_t i = 0; i < count; i++)
        memcpy(places[i], visits[i].place, sizeof places[i]);
    const fcast_status status = visits && places ? fcast_track_find(&subject->box, (const double(*)[2])places,
                                                                    count, &subject->track, error)
                                                 : fcast_out_of_memory(error, "the track");
    date_track(visits, count, subject);
    free(visits);
    free(places);
    return status;
}

static bool has_few_levels(const fcast_samples *samples) {
    double levels[FEW_LEVELS + 1];
    int count = 0;
    for (size_t row = 0; row < samples->count && count <= FEW_LEVELS; row++) {
        int same = 0;
        levels[count] = samples->axes[2].data[row];
        while (same < count && levels[same] != levels[count])
            same++;
        count += same == count;
    }
    return count <= FEW_LEVELS;
}

static bool is_in_swarms(const fcast_subject *subject) {
    enum { CELLS = COARSE_LATTICE * COARSE_LATTICE * COARSE_LATTICE };
    size_t counts[CELLS] = {0}, crowded = 0;
    for (size_t i = 0; i < subject->count; i++)
        counts[cell_of(&subject->positions[3 * i], COARSE_LATTICE)]++;
    for (size_t cell = 0; cell < CELLS; cell++)
        crowded += counts[cell] * CELLS >= CROWDED * subject->count ? counts[cell] : 0;
    return subject->distinct >= LEAST_SWARM && (double)crowded > SWARM_SHARE * (double)subject->count;
}

static fcast_status study_samples(fcast_subject *subject, fcast_error *error) {
    const fcast_samples *samples = subject->data.samples;
    if (subject->data.dates)
        subject->period = fcast_summarise(subject->data.dates, samples->count);
    if (samples->variable_count == 0)
        return FCAST_OK;
    subject->has_few_levels = has_few_levels(samples);
    if (!subject->data.is_surface && !samples->variables[0].scan)
        FCAST_TRY(fcast_find_profiles(samples, samples->variables[0].data, (double)samples->count,
                                      &subject->profiles, error));
    subject->is_in_swarms = !subject->profiles.map && !subject->has_few_levels && is_in_swarms(subject);
    return find_track(subject, error);
}

// ---- Where they are ----

// False for a node without a value.
static bool locate(const fcast_subject *subject, size_t index, double point[3]) {
    const fcast_grid *grid = &subject->data.volume.grid;
    if (subject->count == 0 && isnan(subject->data.volume.values[index]))
        return false;
    for (size_t axis = 0, rest = index; axis < 3; axis++) {
        if (subject->count > 0) {
            point[axis] = subject->positions[3 * index + axis];
            continue;
        }
        point[axis] = fcast_box_fraction(&subject->box, (int)axis,
                                         fcast_grid_node(grid, (int)axis, rest % grid->size[axis]));
        rest /= grid->size[axis];
    }
    return true;
}

static bool is_buried(const fcast_subject *subject) {
    const size_t total = subject->count > 0 ? subject->count : fcast_grid_nodes(&subject->data.volume.grid);
    double point[3], seen = 0, buried = 0;
    for (size_t i = 0; i < SOUNDINGS; i++)
        if (locate(subject, fcast_hash(i) % total, point)) {
            seen++;
            buried += fcast_ground_cover(&subject->ground, point) > 0.05;
        }
    return buried > BURIED_SHARE * seen;
}

static fcast_status find_place(fcast_subject *subject, fcast_error *error) {
    const fcast_data *data = &subject->data;
    FCAST_TRY(fcast_ground_build(&subject->box, data->domain, data->earth, &subject->ground, error));
    if (!subject->ground.is_mask && subject->ground.floors.numbers && is_buried(subject))
        fcast_ground_drop_floors(&subject->ground);
    return fcast_creases_find(&subject->box, data->domain ? data->domain->walls : NULL, &subject->creases,
                              error);
}

fcast_status fcast_subject_load(const fcast_source *source, const fcast_recipe *recipe,
                                const fcast_monitor *monitor, fcast_subject *subject, fcast_error *error) {
    FCAST_TRY(source->load(source->user, recipe->variable, monitor, &subject->data, error));
    if (!subject->data.samples) {
        subject->box = box_of_volume(&subject->data.volume);
        return find_place(subject, error);
    }
    FCAST_TRY(fcast_frame_samples(&source->grid, (fcast_box_fit)recipe->box, monitor, subject, error));
    FCAST_TRY(place_samples(subject, recipe->options.threads, error));
    FCAST_TRY(study_samples(subject, error));
    return find_place(subject, error);
}
