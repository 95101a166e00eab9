#include "render/route.h"

#include "src/base/quantile.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

// Shares of a survey's extent, set by eye on ship sections, gliders and a drifting float.
#define CLOSE 0.015     // a route needs no knot for a place that is this near it
#define NEAR 0.05       // places this near a line across the survey are one section
#define LONGEST_WAY 3.0 // a longer track covers an area
#define NEARLY_STRAIGHT 1.05
#define THERE_AND_BACK 1.5 // times a line through a track: one that is longer covers it again
#define WIDEST_GAP 0.25    // of a bent route: with more between two places, it joins separate surveys
enum { BINS = 16, LEAST_BENT_PLACES = 8, LEG_PARTS = 16 };

// ---- Routes ----

static double leg_length(const fcast_box *box, const double from[2], const double to[2]) {
    const double dx = (to[0] - from[0]) * box->lengths[0], dy = (to[1] - from[1]) * box->lengths[1];
    if (!box->geographic)
        return hypot(dx, dy);
    const double middle = fcast_parallel_share(fcast_box_coordinate(box, 1, 0.5));
    double length = 0;
    for (int i = 0; i < LEG_PARTS; i++) {
        const double y = from[1] + (i + 0.5) / LEG_PARTS * (to[1] - from[1]);
        length += hypot(dx * fcast_parallel_share(fcast_box_coordinate(box, 1, y)) / middle, dy) / LEG_PARTS;
    }
    return length;
}

static void extend(const fcast_box *box, const double place[2], fcast_route *route) {
    const double leg = route->count > 0 ? leg_length(box, route->knots[route->count - 1], place) : 0;
    if (route->count > 0 && !isnormal(leg))
        return;
    memcpy(route->knots[route->count], place, sizeof route->knots[0]);
    route->along[route->count++] = route->length += leg;
}

static fcast_route finished(fcast_route route) {
    for (int i = 1; i < route.count; i++)
        route.along[i] /= route.length;
    return route.count > 1 && isfinite(route.length) ? route : (fcast_route){0};
}

fcast_route fcast_route_between(const fcast_box *box, const double from[2], const double to[2]) {
    fcast_route route = {0};
    extend(box, from, &route);
    extend(box, to, &route);
    return finished(route);
}

fcast_route fcast_route_of(const fcast_box *box, const fcast_curve *path) {
    fcast_route route = {0};
    for (int i = 0; i < path->count; i++)
        extend(box,
               (double[]){fcast_box_fraction(box, 0, path->knots[i][0]),
                          fcast_box_fraction(box, 1, path->knots[i][1])},
               &route);
    return finished(route);
}

fcast_curve fcast_route_path(const fcast_box *box, const fcast_route *route) {
    fcast_curve path = {.count = route->count};
    for (int i = 0; i < route->count; i++)
        for (int axis = 0; axis < 2; axis++)
            path.knots[i][axis] = fcast_box_coordinate(box, axis, route->knots[i][axis]);
    return path;
}

void fcast_route_at(const fcast_route *route, double along, double place[2]) {
    int leg = 0;
    while (leg + 2 < route->count && along > route->along[leg + 1])
        leg++;
    const double share = (along - route->along[leg]) / (route->along[leg + 1] - route->along[leg]);
    for (int axis = 0; axis < 2; axis++)
        place[axis] =
            route->knots[leg][axis] + share * (route->knots[leg + 1][axis] - route->knots[leg][axis]);
}

// Returns the squared distance from a place to a leg, and the share of the leg at which that is least.
static double miss_leg(const fcast_box *box, const double from[2], const double to[2], const double place[2],
                       double *share) {
    const double dx = (to[0] - from[0]) * box->lengths[0], dy = (to[1] - from[1]) * box->lengths[1];
    const double x = (place[0] - from[0]) * box->lengths[0], y = (place[1] - from[1]) * box->lengths[1];
    const double along = (x * dx + y * dy) / (dx * dx + dy * dy);
    *share = along > 0 ? (along < 1 ? along : 1) : 0;
    return (x - *share * dx) * (x - *share * dx) + (y - *share * dy) * (y - *share * dy);
}

double fcast_route_nearest(const fcast_box *box, const fcast_route *route, const double place[2],
                           double *distance) {
    double least = INFINITY, along = 0, share;
    for (int leg = 0; leg + 1 < route->count; leg++) {
        const double miss = miss_leg(box, route->knots[leg], route->knots[leg + 1], place, &share);
        along =
            miss < least ? route->along[leg] + share * (route->along[leg + 1] - route->along[leg]) : along;
        least = miss < least ? miss : least;
    }
    *distance = sqrt(least);
    return along;
}

// ---- Tracks ----

typedef struct survey {
    const fcast_box *box;
    const double (*places)[2];
    size_t count;
    double *scratch;           // a number for each place
    double middle[2], axis[2]; // the direction of its longest extent, in lengths
    double ends[2], extent;    // along that, from the middle
} survey;

static double along_axis(const survey *s, const double place[2]) {
    return (place[0] - s->middle[0]) * s->box->lengths[0] * s->axis[0] +
           (place[1] - s->middle[1]) * s->box->lengths[1] * s->axis[1];
}

// It points east, or north where it is nearer to that.
static void find_axis(survey *s) {
    double xx = 0, xy = 0, yy = 0;
    for (size_t i = 0; i < 2 * s->count; i++)
        s->middle[i % 2] += s->places[i / 2][i % 2] / (double)s->count;
    for (size_t i = 0; i < s->count; i++) {
        const double x = (s->places[i][0] - s->middle[0]) * s->box->lengths[0],
                     y = (s->places[i][1] - s->middle[1]) * s->box->lengths[1];
        xx += x * x, xy += x * y, yy += y * y;
    }
    double angle = atan2(2 * xy, xx - yy) / 2;
    angle += angle < -M_PI_4 ? M_PI : 0;
    s->axis[0] = cos(angle), s->axis[1] = sin(angle);
    for (size_t i = 0; i < s->count; i++) {
        s->ends[0] = fmin(s->ends[0], along_axis(s, s->places[i]));
        s->ends[1] = fmax(s->ends[1], along_axis(s, s->places[i]));
    }
    s->extent = s->ends[1] - s->ends[0];
}

static fcast_route straight_through(const survey *s) {
    double ends[2][2];
    for (int end = 0; end < 2; end++)
        for (int axis = 0; axis < 2; axis++) {
            const double side = s->box->lengths[axis];
            ends[end][axis] =
                fmin(fmax(s->middle[axis] + (side > 0 ? s->ends[end] * s->axis[axis] / side : 0), 0), 1);
        }
    return fcast_route_between(s->box, ends[0], ends[1]);
}

// Douglas and Peucker's: the place that is missed most becomes a knot, until none is missed or they run out.
static fcast_route simplified(const survey *s, const double (*places)[2], size_t count) {
    size_t knots[FCAST_MAX_KNOTS] = {0, count - 1};
    int used = 2;
    for (; used < FCAST_MAX_KNOTS; used++) {
        double worst = CLOSE * CLOSE * s->extent * s->extent, share;
        size_t next = 0;
        int after = 0;
        for (int leg = 0; leg + 1 < used; leg++)
            for (size_t i = knots[leg] + 1; i < knots[leg + 1]; i++) {
                const double miss =
                    miss_leg(s->box, places[knots[leg]], places[knots[leg + 1]], places[i], &share);
                if (miss > worst)
                    worst = miss, next = i, after = leg;
            }
        if (next == 0)
            break;
        memmove(&knots[after + 2], &knots[after + 1], (size_t)(used - after - 1) * sizeof *knots);
        knots[after + 1] = next;
    }
    fcast_route route = {0};
    for (int i = 0; i < used; i++)
        extend(s->box, places[knots[i]], &route);
    return finished(route);
}

// Through the mean place in each stretch of the axis, whatever the order of the visits.
static fcast_route through_the_middle(const survey *s) {
    double sums[BINS + 2][3] = {{0}}, means[BINS + 2][2];
    for (size_t i = 0; i < s->count; i++) {
        const double share = (along_axis(s, s->places[i]) - s->ends[0]) / s->extent;
        double *sum = sums[share <= 0 ? 0 : 1 + (int)fmin(share * BINS, BINS)];
        sum[0] += s->places[i][0], sum[1] += s->places[i][1], sum[2]++;
    }
    size_t count = 0;
    for (int bin = 0; bin < BINS + 2; bin++) {
        for (int axis = 0; axis < 2; axis++)
            means[count][axis] = sums[bin][axis] / sums[bin][2];
        count += sums[bin][2] > 0;
    }
    return simplified(s, (const double(*)[2])means, count);
}

// The distance from a route that a share of the places lie within.
static double width_of(const survey *s, const fcast_route *route, double share) {
    for (size_t i = 0; i < s->count; i++)
        fcast_route_nearest(s->box, route, s->places[i], &s->scratch[i]);
    return fcast_quantile(s->scratch, s->count, share);
}

static bool has_a_gap(const survey *s, const fcast_route *route) {
    enum { PARTS = 100 };
    bool is_visited[PARTS + 1] = {false};
    double distance;
    for (size_t i = 0; i < s->count; i++)
        is_visited[lround(PARTS * fcast_route_nearest(s->box, route, s->places[i], &distance))] = true;
    int gap = 0;
    for (int i = 0; i <= PARTS && gap <= WIDEST_GAP * PARTS; i++)
        gap = is_visited[i] ? 0 : gap + 1;
    return gap > WIDEST_GAP * PARTS;
}

// A few moorings lie on some bent line too, but with nothing along its legs.
static bool is_followed(const survey *s, const fcast_route *route, double longest) {
    return route->count > 0 && route->length <= longest * s->extent &&
           (route->length <= NEARLY_STRAIGHT * s->extent ||
            (s->count >= LEAST_BENT_PLACES + (size_t)route->count && !has_a_gap(s, route)));
}

static fcast_track choose_track(const survey *s) {
    const fcast_route middle = through_the_middle(s), sailed = simplified(s, s->places, s->count);
    const double off_middle =
        is_followed(s, &middle, LONGEST_WAY / 2) ? width_of(s, &middle, 0.95) / s->extent : 1;
    const bool was_sailed =
        is_followed(s, &sailed, INFINITY) && width_of(s, &sailed, 1) <= 2 * CLOSE * s->extent;
    const bool is_short = was_sailed && sailed.length <= LONGEST_WAY * s->extent;
    if (off_middle <= (is_short && sailed.length < THERE_AND_BACK * middle.length ? CLOSE : NEAR))
        return (fcast_track){middle, width_of(s, &middle, 1), true};
    if (was_sailed)
        return (fcast_track){sailed, width_of(s, &sailed, 1), is_short};
    return (fcast_track){straight_through(s), 0, false};
}

fcast_status fcast_track_find(const fcast_box *box, const double (*places)[2], size_t count,
                              fcast_track *track, fcast_error *error) {
    survey s = {.box = box, .places = places, .count = count};
    find_axis(&s);
    *track = (fcast_track){0};
    if (!isnormal(s.extent * s.extent))
        return FCAST_OK;
    if (!(s.scratch = malloc(count * sizeof *s.scratch)))
        return fcast_out_of_memory(error, "the track");
    *track = choose_track(&s);
    free(s.scratch);
    return FCAST_OK;
}
