#include "src/choose/survey.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"
#include "src/base/subset.h"
#include "src/choose/scouts.h"

#include <math.h>
#include <stdlib.h>

// Thinned any further, profiles would no longer look like profiles.
enum { LEAST_SURVEYED = 1 << 14, MOST_THINNING = 16, GROUPS_IN_REACH = 4 };

static double *gather(const double *column, const fcast_subset *subset) {
    double *picked = fcast_allocate(subset->count, sizeof *picked);
    for (size_t i = 0; picked && i < subset->count; i++)
        picked[i] = column[subset->rows[i]];
    return picked;
}

static bool copy_rows(const fcast_samples *samples, const double *values, const fcast_subset *subset,
                      fcast_survey *survey) {
    fcast_samples *copy = &survey->samples;
    *copy =
        (fcast_samples){.count = subset->count, .geographic = samples->geographic, .z_down = samples->z_down};
    for (int axis = 0; axis < 3; axis++)
        copy->axes[axis] = (fcast_column){.label = samples->axes[axis].label,
                                          .data = gather(samples->axes[axis].data, subset)};
    if (values) {
        survey->variable.data = gather(values, subset);
        copy->variables = &survey->variable;
        copy->variable_count = 1;
    }
    return copy->axes[0].data && copy->axes[1].data && copy->axes[2].data &&
           (!values || survey->variable.data);
}

fcast_status fcast_survey_take(const fcast_samples *samples, const double *values, int threads,
                               fcast_survey *survey, fcast_error *error) {
    *survey = (fcast_survey){.threads = fcast_thread_count(threads)};
    const size_t share = samples->count / MOST_THINNING;
    fcast_subset subset;
    FCAST_TRY(fcast_subset_draw(values, samples->count, share > LEAST_SURVEYED ? share : LEAST_SURVEYED,
                                &subset, error));
    survey->total = subset.total;
    const bool copied = copy_rows(samples, values, &subset, survey);
    free(subset.rows);
    if (!copied)
        return fcast_out_of_memory(error, "a survey of the samples");
    if (survey->total == 0)
        return FCAST_OK;
    fcast_samples_extent(&survey->samples, survey->extent);
    return fcast_layout_find(&survey->samples, threads, &survey->layout, error);
}

void fcast_survey_free(fcast_survey *survey) {
    for (int axis = 0; axis < 3; axis++)
        free(survey->samples.axes[axis].data);
    free(survey->variable.data);
    free(survey->layout.group);
}

static fcast_status reach_on_map(const fcast_index *index, const fcast_samples *map, double *reach,
                                 fcast_error *error) {
    fcast_scouts groups = {0}, nodes = {0};
    fcast_status status = fcast_scouts_on_samples(index, 1 + GROUPS_IN_REACH, &groups, error);
    if (status == FCAST_OK)
        status = fcast_scouts_in_box(index, map, 1, &nodes, error);
    if (status == FCAST_OK) {
        // Among few groups the fourth nearest is across the whole map.
        const int several = (int)fmin(GROUPS_IN_REACH, ceil((double)map->count / 8));
        const double between =
            fmax(fcast_scouts_distance(&groups, several, 0.5), fcast_scouts_distance(&groups, 1, 0.9));
        *reach = fmax(2 * between, fcast_scouts_distance(&nodes, 0, FCAST_LEAST_FILL)) * index->metric.unit;
    }
    fcast_scouts_free(&groups);
    fcast_scouts_free(&nodes);
    return status;
}

fcast_status fcast_survey_group_reach(const fcast_survey *survey, const double stretch[3], double *reach,
                                      fcast_error *error) {
    // A flat map, with each group at its first sample.
    const size_t count = survey->layout.group_count;
    double *storage = calloc(3 * count, sizeof *storage);
    if (!storage)
        return fcast_out_of_memory(error, "a map of the profiles");
    fcast_samples map = survey->samples;
    map.count = count;
    map.variable_count = 0;
    for (size_t axis = 0; axis < 3; axis++)
        map.axes[axis].data = storage + axis * count;
    for (size_t row = survey->samples.count; row-- > 0;)
        for (int axis = 0; axis < 2; axis++)
            map.axes[axis].data[survey->layout.group[row]] = survey->samples.axes[axis].data[row];
    fcast_index index;
    fcast_status status =
        fcast_scouts_index(&map, (const double[]){stretch[0], stretch[1], 1}, survey->threads, &index, error);
    if (status == FCAST_OK) {
        status = reach_on_map(&index, &map, reach, error);
        fcast_index_free(&index);
    }
    free(storage);
    return status;
}

fcast_status fcast_survey_level_step(const fcast_survey *survey, double *step, fcast_error *error) {
    fcast_span *spans = fcast_layout_spans(&survey->samples, &survey->layout);
    double *steps = fcast_allocate(survey->layout.group_count, sizeof *steps);
    const bool allocated = spans && steps;
    const double thinning = (double)survey->total / (double)survey->samples.count;
    size_t count = 0;
    for (size_t i = 0; allocated && i < survey->layout.group_count; i++)
        if (spans[i].count > 1)
            steps[count++] = (spans[i].high - spans[i].low) / ((double)(spans[i].count - 1) * thinning);
    double lengths[3];
    fcast_axis_lengths(&survey->samples, lengths);
    *step = count > 0 ? fcast_quantile(steps, count, 0.75) * lengths[2] : 0;
    free(spans);
    free(steps);
    return allocated ? FCAST_OK : fcast_out_of_memory(error, "a survey of the profiles");
}
