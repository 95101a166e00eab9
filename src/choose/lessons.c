// Setting a course's lessons. Its groups are dealt into folds, and a sample's teachers come from the other
// folds.
#include "kernels/cpu/vector_kernels.h"
#include "kernels/levels/curve.h"
#include "kernels/memory.h"
#include "src/choose/course.h"
#include "src/choose/history.h"
#include "src/choose/spacing.h"
#include "src/model/vicinity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FOLDS = 8,
    NEAR = 20,
    FAR = 6,
    LISTED = 2
}; // LISTED for each teacher, as some profiles do not reach a level

// In a large survey all the near teachers are close, and tell nothing of the error far from any. So one
// lesson in this many has only those of the thinnest draws.
enum { REMOTE = 10, MANY_GROUPS = 1000 };

#define PRESENT 0.9

// The sample that a lesson is about.
typedef struct pupil {
    double z, value;
    uint32_t site;
} pupil;

typedef struct setter {
    const fcast_course *course;
    bool by_level, in_snapshots;
    fcast_cycle cycle;
    double stretch[FCAST_AXES];
    size_t folds, count;
    pupil *pupils;
    double *present, *at; // room: for each site, and for the places of a fold's pupils
    uint32_t *lists;
    fcast_lessons *lessons;
} setter;

static size_t fold_of(const setter *s, size_t site) {
    return s->course->layout.group[site] % s->folds;
}

static int by_z(const void *first, const void *second) {
    const pupil *a = first, *b = second;
    return a->z != b->z ? (a->z > b->z) - (a->z < b->z) : (a->site > b->site) - (a->site < b->site);
}

static pupil pupil_at(const setter *s, size_t site, size_t number) {
    const fcast_course *course = s->course;
    if (!s->by_level)
        return (pupil){course->sites->axes[2].data[site], course->sites->variables[0].data[site],
                       (uint32_t)site};
    const double length = (double)fcast_profile_length(&course->profiles, site);
    const fcast_reading *reading =
        &course->profiles
             .readings[course->profiles.first[site] + (size_t)(fcast_even_share(number + 1, 1) * length)];
    return (pupil){reading->z, reading->value, (uint32_t)site};
}

static size_t profile_of(const fcast_profiles *profiles, size_t reading) {
    size_t low = 0, high = profiles->map->count;
    while (high - low > 1)
        *(profiles->first[(low + high) / 2] <= reading ? &low : &high) = (low + high) / 2;
    return low;
}

// Sites are in the order of a hash, so the first are a fair draw. Each fold costs a tree, so where groups
// abound only the first is used.
static void pick_pupils(setter *s, size_t wanted) {
    const fcast_course *course = s->course;
    const size_t sites = course->sites->count, readings = s->by_level ? course->profiles.first[sites] : sites;
    const size_t used = course->layout.group_count >= 2 * wanted * FOLDS ? 1 : s->folds;
    // A few long profiles may hold all the deep readings, so every other pupil is drawn from the readings.
    const bool alternates = s->by_level && readings > 2 * wanted;
    for (size_t i = 0; s->count < wanted && i < readings; i++) {
        const size_t site =
            alternates && i % 2
                ? profile_of(&course->profiles, (size_t)(fcast_even_share(i, 0) * (double)readings))
                : (alternates ? i / 2 : i) % sites;
        if (fold_of(s, site) < used) {
            s->pupils[s->count] = pupil_at(s, site, s->count);
            s->count++;
        }
    }
    qsort(s->pupils, s->count, sizeof *s->pupils, by_z);
}

// NaN where the site has nothing to tell this pupil.
static double value_for(const setter *s, const pupil *p, uint32_t site) {
    const fcast_course *course = s->course;
    const double *times = course->sites->axes[FCAST_TIME].data;
    if (site == FCAST_NO_SAMPLE || (s->in_snapshots && times[site] != times[p->site]))
        return NAN;
    if (!s->by_level)
        return (course->sites->variables[0].data[site] - course->mean) / course->unit;
    const fcast_curves *curves = &course->curves;
    const Level level = curve_at(curves->knots, curves->runs, curves->curves[site],
                                 fcast_curve_z(course->depths, p->z), false);
    return level.presence >= PRESENT ? level.value : NAN;
}

static void measure_pairs(const setter *s, const uint32_t *sites, fcast_lesson *lesson) {
    const fcast_samples *all = s->course->sites;
    double features[FCAST_MOST_TEACHERS + 1][FCAST_MAX_FEATURES];
    for (int i = 0; i <= lesson->count; i++) {
        double place[FCAST_AXES] = {0};
        for (int axis = 0; axis < fcast_axis_count(all); axis++)
            place[axis] = all->axes[axis].data[sites[i]];
        place[FCAST_TIME] = fcast_phase_of(all->clock, s->cycle, place[FCAST_TIME]);
        fcast_embed(&s->course->embedding, place, features[i], 1);
    }
    for (int i = 0, pair = 0; i < lesson->count; i++)
        for (int j = i + 1; j <= lesson->count; j++, pair++) {
            double squares[FCAST_AXES];
            fcast_axis_squares(&s->course->embedding, features[i], features[j], squares);
            for (int axis = 0; axis < FCAST_AXES; axis++)
                lesson->squares[axis][pair] = squares[axis];
        }
}

static fcast_quota quota_of(const setter *s) {
    return s->by_level ? (fcast_quota){LISTED * NEAR, LISTED * FAR} : (fcast_quota){NEAR, FAR};
}

// By level, every other of the far ones is taken, so that each draw has its part.
static void set_lesson(const setter *s, const pupil *p, const uint32_t *list, fcast_lesson *lesson) {
    const fcast_quota quota = quota_of(s);
    uint32_t sites[FCAST_MOST_TEACHERS + 1];
    const bool is_remote = (lesson - s->lessons->all) % REMOTE == 0 &&
                           s->course->layout.group_count >= MANY_GROUPS && !s->in_snapshots;
    for (int i = is_remote ? quota.near + quota.far / 3 : 0; i < quota.near + quota.far;
         i += i >= quota.near && !is_remote ? quota.far / FAR : 1) {
        const double value = i < quota.near && lesson->count == NEAR ? NAN : value_for(s, p, list[i]);
        if (isnan(value))
            continue;
        sites[lesson->count] = list[i];
        lesson->values[lesson->count++] = value;
    }
    sites[lesson->count] = p->site;
    lesson->values[lesson->count] = (p->value - s->course->mean) / s->course->unit;
    measure_pairs(s, sites, lesson);
}

static fcast_status list_teachers(const setter *s, size_t fold, size_t count, fcast_error *error) {
    const fcast_samples *sites = s->course->sites;
    for (size_t site = 0; site < sites->count; site++)
        s->present[site] = fold_of(s, site) == fold ? NAN : 0;
    const fcast_target points = {FCAST_POINTS,
                                 {1, 1, count},
                                 .at = {s->at, s->at + s->count, s->at + 2 * s->count,
                                        fcast_is_timed(sites) ? s->at + 3 * s->count : NULL}};
    fcast_vicinity vicinity;
    fcast_status status = fcast_vicinity_build(sites, s->present, s->stretch, s->cycle,
                                               s->course->settings->threads, &vicinity, error);
    if (status == FCAST_OK) {
        s->lessons->dense = &fcast_cpu_kernels(vicinity.draws[0].engine)->dense;
        s->lessons->threads = vicinity.draws[0].threads;
        status = fcast_vicinity_list(&vicinity, &points, quota_of(s), s->lists, error);
    }
    fcast_vicinity_free(&vicinity);
    return status;
}

static fcast_status set_fold(const setter *s, size_t fold, fcast_error *error) {
    const fcast_samples *sites = s->course->sites;
    size_t count = 0;
    for (const pupil *p = s->pupils; p < s->pupils + s->count; p++) {
        for (int axis = 0; axis < fcast_axis_count(sites); axis++)
            s->at[(size_t)axis * s->count + count] = sites->axes[axis].data[p->site];
        count += fold_of(s, p->site) == fold;
    }
    if (count == 0)
        return FCAST_OK;
    FCAST_TRY(list_teachers(s, fold, count, error));
    const uint32_t *list = s->lists;
    for (size_t i = 0; i < s->count; i++)
        if (fold_of(s, s->pupils[i].site) == fold) {
            set_lesson(s, &s->pupils[i], list, &s->lessons->all[i]);
            list += quota_of(s).near + quota_of(s).far;
        }
    return FCAST_OK;
}

static fcast_status set_all(setter *s, size_t wanted, fcast_error *error) {
    fcast_lessons *lessons = s->lessons;
    pick_pupils(s, wanted);
    for (size_t fold = 0; fold < s->folds; fold++)
        FCAST_TRY(set_fold(s, fold, error));
    for (size_t i = 0; i < s->count; i++)
        if (lessons->all[i].count > 0) {
            if (lessons->count < i)
                lessons->all[lessons->count] = lessons->all[i];
            lessons->z[lessons->count++] = s->pupils[i].z;
        }
    return FCAST_OK;
}

fcast_status fcast_lessons_set(const fcast_course *course, const double stretch[FCAST_AXES], size_t wanted,
                               fcast_lessons *lessons, fcast_error *error) {
    *lessons = (fcast_lessons){0};
    const size_t groups = course->layout.group_count;
    if (groups < 2 || course->unit == 0)
        return FCAST_OK;
    setter s = {.course = course,
                .by_level = course->profiles.map != NULL,
                .in_snapshots = course->settings->by_sensor == FCAST_ON,
                .folds = groups < FOLDS ? groups : FOLDS,
                .lessons = lessons};
    memcpy(s.stretch, stretch, sizeof s.stretch);
    s.cycle = s.in_snapshots ? FCAST_CYCLE_NONE : course->settings->cycle;
    if (s.in_snapshots) {
        double min[FCAST_AXES], max[FCAST_AXES], extent[3];
        fcast_samples_bounds(course->sites, min, max);
        fcast_side_lengths(course->sites, min, max, extent);
        s.stretch[FCAST_TIME] = fcast_scale_between_snapshots(extent, stretch);
    }
    s.pupils = fcast_allocate(wanted, sizeof *s.pupils);
    s.present = fcast_allocate(course->sites->count, sizeof *s.present);
    s.at = fcast_allocate(wanted, FCAST_AXES * sizeof *s.at);
    s.lists = fcast_allocate(wanted, sizeof(uint32_t[LISTED * (NEAR + FAR)]));
    lessons->all = calloc(wanted, sizeof *lessons->all);
    lessons->z = fcast_allocate(wanted, sizeof *lessons->z);
    const fcast_status status = s.pupils && s.present && s.at && s.lists && lessons->all && lessons->z
                                    ? set_all(&s, wanted, error)
                                    : fcast_out_of_memory(error, "the fit of the covariance");
    free(s.pupils);
    free(s.present);
    free(s.at);
    free(s.lists);
    return status;
}

void fcast_lessons_free(fcast_lessons *lessons) {
    free(lessons->all);
    free(lessons->z);
    *lessons = (fcast_lessons){0};
}
