#include "src/model/tilts.h"

#define WIDEST_GAP 10.0 // degrees between tilts, past which nothing is known of what lies between
// Beyond the outer tilts a value holds for half a beam, and at least so many metres.
#define HALF_BEAM (0.6 * M_PI / 180)
#define LEAST_DEPTH 250.0
#define NEAR 10e3 // metres, within which a radar is no better for being nearer

// A layer is followed between tilts that pass its height within the first of these, and not beyond the
// second.
#define FULL_LAYER 10e3
#define NO_LAYER 25e3
#define VALUE_STEP 0.25 // of the samples' span: as great a change as that from echo to clear air
#define NOISE 0.1       // of that change

typedef struct reading {
    float echo, value, count; // the echo is a share, and the value is times that; no count, no measurement
} reading;

// The sweeps of one elevation.
typedef struct tilt {
    const fcast_cone *const *cones;
    size_t cone_count;
    double z, range; // over the column
    reading own;
} tilt;

typedef struct climb {
    fcast_echo_column *column;
    fcast_bearing place;
    double trust;
    size_t level; // the next to be done
} climb;

// A repeated sweep may be blind where the other is not, so the greater share of echo counts.
static reading read_at(const tilt *from, const fcast_bearing *place, double range) {
    reading read = {0};
    float echo = 0;
    for (size_t i = 0; i < from->cone_count; i++) {
        const fcast_sighting sum = fcast_cone_look(from->cones[i], place, range);
        if (sum.count == 0 || !(sum.seen > 1e-4f))
            continue;
        read.echo = sum.echo > read.echo * sum.seen ? sum.echo / sum.seen : read.echo;
        read.count += sum.count;
        read.value += sum.value;
        echo += sum.echo;
    }
    read.value = echo > 0 ? read.value / echo * read.echo : 0;
    return read;
}

static tilt tilt_from(const fcast_radar_volume *volume, size_t first, const fcast_bearing *place) {
    tilt made = {volume->cones + first, 1, .z = 0};
    while (first + made.cone_count < volume->cone_count &&
           made.cones[made.cone_count]->elevation - made.cones[0]->elevation < FCAST_SAME_TILT)
        made.cone_count++;
    made.range = fcast_beam_over(&made.cones[made.cone_count / 2]->beam, place, &made.z);
    made.own = read_at(&made, place, made.range);
    return made;
}

static reading between(reading a, reading b, float share) {
    return (reading){a.echo + share * (b.echo - a.echo), a.value + share * (b.value - a.value),
                     share > 0 ? a.count + b.count : a.count};
}

// ---- Layers ----

static double range_to(const tilt *from, double z) {
    return fcast_beam_up_to(&from->cones[from->cone_count / 2]->beam, z);
}

static reading read_along(const tilt *from, const fcast_bearing *place, double range) {
    const fcast_bearing moved = {.azimuth = place->azimuth, .ground = range * from->cones[0]->beam.cosine};
    return read_at(from, &moved, range);
}

// A span of 0 leaves the values out.
static float mismatch(reading a, reading b, double span) {
    const float both = a.echo < b.echo ? a.echo : b.echo, echoes = a.echo - b.echo;
    const float values =
        both > 0 && span > 0 ? (float)((a.value / a.echo - b.value / b.echo) / (VALUE_STEP * span)) : 0;
    return echoes * echoes + both * values * values;
}

// Up to 1 for a level pair that agrees, where the upright one leaves doubt. Both are squares.
static float preference(float doubt, float level_mismatch) {
    return (doubt - 4 * level_mismatch) / (doubt + (float)(NOISE * NOISE));
}

// Two flanks may agree by chance, and must not flatten the core between them.
static reading held_between(reading level, reading lower, reading upper) {
    if (lower.echo == 0 || upper.echo == 0)
        return level;
    const float a = lower.value / lower.echo * level.echo, b = upper.value / upper.echo * level.echo;
    level.value = level.value < a && level.value < b   ? (a < b ? a : b)
                  : level.value > a && level.value > b ? (a > b ? a : b)
                                                       : level.value;
    return level;
}

// Straight up and down, the edge of a level layer would be met afresh by each tilt, as rings. So where the
// two tilts agree far better at the level's own height, one nearer the radar and one farther, they are taken
// there.
static reading follow_layer(const climb *job, const tilt *lower, const tilt *upper, reading upright) {
    const double z = job->column->z[job->level], span = job->column->span;
    const double near = range_to(upper, z), far = range_to(lower, z);
    if (!(far - near < NO_LAYER && far > near))
        return upright;
    const reading inner = read_along(upper, &job->place, near);
    if (inner.count == 0 || (inner.echo == 0 && upright.echo == 0))
        return upright;
    const reading outer = read_along(lower, &job->place, far);
    const double own = lower->range + (upper->range - lower->range) * (z - lower->z) / (upper->z - lower->z);
    const reading level = between(inner, outer, (float)((own - near) / (far - near)));
    const float edge = preference(mismatch(lower->own, upper->own, span), mismatch(inner, outer, span));
    const float missed =
                    level.echo > upright.echo ? level.echo - upright.echo : 0, // a layer between the tilts
        thin = preference(missed * missed, mismatch(inner, outer, 0)), gain = edge > thin ? edge : thin;
    if (outer.count == 0 || !(gain > 0))
        return upright;
    const double fade = far - near < FULL_LAYER ? 1 : (NO_LAYER - (far - near)) / (NO_LAYER - FULL_LAYER);
    return between(upright, held_between(level, lower->own, upper->own), (float)fade * gain);
}

// ---- The column ----

static void add_reading(const climb *job, reading read, double weight) {
    fcast_echo_sums *sums = &job->column->sums[job->level];
    sums->seen += weight * job->trust;
    sums->echo += weight * job->trust * read.echo;
    sums->value += weight * job->trust * read.value;
    sums->count += read.count;
}

// Spares most of the clear air the search for one.
static bool may_hold_layer(const tilt *lower, const tilt *upper) {
    const double nearest = range_to(upper, lower->z);
    bool may_meet_echo = lower->own.echo > 0 || upper->own.echo > 0;
    for (size_t i = 0; i < upper->cone_count && !may_meet_echo; i++)
        may_meet_echo = nearest < fcast_cone_echo_range(upper->cones[i]);
    return may_meet_echo && lower->range - nearest < NO_LAYER;
}

static void bridge(climb *job, const tilt *lower, const tilt *upper) {
    const fcast_echo_column *column = job->column;
    if (!(column->z[job->level] < upper->z))
        return;
    const bool may_be_layered = may_hold_layer(lower, upper);

    for (; job->level < column->count && column->z[job->level] < upper->z; job->level++) {
        const reading upright = between(lower->own, upper->own,
                                        (float)((column->z[job->level] - lower->z) / (upper->z - lower->z)));
        add_reading(job, may_be_layered ? follow_layer(job, lower, upper, upright) : upright, 1);
    }
}

// Its weight fades, so that another radar takes over without a seam.
static void add_lone(const climb *job, const tilt *lone) {
    const double depth = HALF_BEAM * lone->range > LEAST_DEPTH ? HALF_BEAM * lone->range : LEAST_DEPTH;
    const double off = fabs(job->column->z[job->level] - lone->z);
    if (lone->own.count > 0 && off < depth)
        add_reading(job, lone->own, 1 - off / depth);
}

// Does the levels up to the upper tilt. Either may be zero, for none.
static void climb_to(climb *job, const tilt *lower, const tilt *upper) {
    if (lower->cones && upper->cones && upper->cones[0]->elevation - lower->cones[0]->elevation <= WIDEST_GAP)
        bridge(job, lower, upper);
    for (; job->level < job->column->count && job->column->z[job->level] < upper->z; job->level++) {
        add_lone(job, lower);
        add_lone(job, upper);
    }
}

// A radar counts by the inverse square of its beam's cross-section.
void fcast_tilts_add(const fcast_radar_volume *volume, fcast_echo_column *column) {
    double own[2];
    if (volume->cone_count == 0 || !fcast_warp_apply(&volume->warp, column->at, own))
        return;
    climb job = {column, fcast_bearing_of(own[0], own[1]), .level = 0};
    const double section = 1 + job.place.ground * job.place.ground / (NEAR * NEAR);
    job.trust = 1 / (section * section);
    tilt lower = {0};
    for (size_t next = 0; next < volume->cone_count && job.level < column->count;) {
        const tilt upper = tilt_from(volume, next, &job.place);
        next += upper.cone_count;
        if (upper.own.count == 0)
            continue;
        climb_to(&job, &lower, &upper);
        lower = upper;
    }
    if (lower.own.count > 0)
        climb_to(&job, &lower, &(tilt){.z = INFINITY});
}
