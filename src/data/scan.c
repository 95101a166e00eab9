#include "src/data/scan.h"

#include "src/base/quantile.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SAME_SITE 0.02    // degrees
#define LONGEST_ROUND 900 // seconds

static void free_sweep(fcast_sweep *sweep) {
    free(sweep->rays);
    free(sweep->unseen);
}

void fcast_scan_free(fcast_scan *scan) {
    for (size_t i = 0; scan && i < scan->count; i++)
        free_sweep(&scan->sweeps[i]);
    free(scan ? scan->sweeps : NULL);
    free(scan);
}

static bool find_elevation(fcast_sweep *sweep) {
    double *angles = calloc(sweep->ray_count + 1, sizeof *angles);
    size_t count = 0;
    for (size_t i = 0; angles && i < sweep->ray_count; i++)
        if (isfinite(sweep->rays[i].elevation))
            angles[count++] = sweep->rays[i].elevation;
    sweep->elevation = count > 0 ? fcast_quantile(angles, count, 0.5) : NAN;
    const bool found = angles != NULL;
    free(angles);
    return found;
}

static bool make_room(fcast_scan **scan) {
    if (!*scan && !(*scan = calloc(1, sizeof **scan)))
        return false;
    const size_t count = (*scan)->count;
    if (count & (count - 1)) // the capacity is the next power of two
        return true;
    fcast_sweep *grown = realloc((*scan)->sweeps, (count ? 2 * count : 1) * sizeof *grown);
    if (grown)
        (*scan)->sweeps = grown;
    return grown != NULL;
}

fcast_status fcast_scan_add(fcast_scan **scan, fcast_sweep sweep, fcast_error *error) {
    if (!sweep.rays || !find_elevation(&sweep) || !make_room(scan)) {
        free_sweep(&sweep);
        return fcast_out_of_memory(error, "the radar's sweeps");
    }
    (*scan)->sweeps[(*scan)->count++] = sweep;
    return FCAST_OK;
}

static void *copy_of(const void *bytes, size_t size) {
    void *copy = malloc(size + 1);
    return copy ? memcpy(copy, bytes, size) : NULL;
}

fcast_status fcast_scan_append(fcast_scan **scan, const fcast_scan *more, int64_t offset,
                               fcast_error *error) {
    const size_t files = *scan && (*scan)->count > 0 ? (*scan)->sweeps[(*scan)->count - 1].file + 1 : 0;
    for (size_t i = 0; more && i < more->count; i++) {
        fcast_sweep sweep = more->sweeps[i];
        sweep.first += offset;
        sweep.file += files;
        if (sweep.unseen && !(sweep.unseen = copy_of(sweep.unseen, fcast_unseen_bytes(sweep.gate_count))))
            return fcast_out_of_memory(error, "the radar's sweeps");
        sweep.rays = copy_of(sweep.rays, sweep.ray_count * sizeof *sweep.rays);
        FCAST_TRY(fcast_scan_add(scan, sweep, error));
    }
    return FCAST_OK;
}

// ---- From samples to gates ----

static int against_sweep(const void *key, const void *item) {
    const int64_t past = *(const int64_t *)key - ((const fcast_sweep *)item)->first;
    return past < 0 ? -1 : (size_t)past >= ((const fcast_sweep *)item)->gate_count;
}

static int against_ray(const void *key, const void *item) {
    const fcast_ray *ray = item;
    return *(const size_t *)key < ray->first ? -1 : *(const size_t *)key >= ray->first + ray->count;
}

bool fcast_scan_find(const fcast_scan *scan, int64_t index, fcast_gate *gate) {
    const fcast_sweep *sweep = &scan->sweeps[gate->sweep];
    if (against_sweep(&index, sweep) != 0 &&
        !(sweep = bsearch(&index, scan->sweeps, scan->count, sizeof *sweep, against_sweep)))
        return false;
    const size_t own = (size_t)(index - sweep->first);
    const fcast_ray *ray = &sweep->rays[gate->ray < sweep->ray_count ? gate->ray : 0];
    if (against_ray(&own, ray) != 0 &&
        !(ray = bsearch(&own, sweep->rays, sweep->ray_count, sizeof *ray, against_ray)))
        return false;
    *gate = (fcast_gate){(size_t)(sweep - scan->sweeps), (size_t)(ray - sweep->rays), own - ray->first};
    return true;
}

// ---- Rounds ----

bool fcast_same_site(const fcast_sweep *a, const fcast_sweep *b) {
    return !(fabs(remainder(a->site[0] - b->site[0], 360)) > SAME_SITE ||
             fabs(a->site[1] - b->site[1]) > SAME_SITE);
}

typedef struct file {
    const fcast_sweep *sweeps, *earliest;
    size_t count, site;
} file;

static int by_site_and_time(const void *first, const void *second) {
    const file *a = first, *b = second;
    const double own = fmin(a->earliest->time, INFINITY), other = fmin(b->earliest->time, INFINITY);
    if (a->site != b->site)
        return a->site < b->site ? -1 : 1;
    return own != other ? (own < other ? -1 : 1) : a->sweeps < b->sweeps ? -1 : a->sweeps > b->sweeps;
}

static size_t list_files(const fcast_scan *scan, file *files, size_t *site_count) {
    size_t count = 0;
    for (const fcast_sweep *sweep = scan->sweeps; sweep < scan->sweeps + scan->count; sweep++) {
        if (count == 0 || sweep->file != sweep[-1].file) {
            size_t twin = 0;
            while (twin < count && !fcast_same_site(files[twin].sweeps, sweep))
                twin++;
            files[count] = (file){sweep, sweep, 0, twin < count ? files[twin].site : (*site_count)++};
            count++;
        }
        file *last = &files[count - 1];
        last->count++;
        last->earliest = sweep->time < last->earliest->time ? sweep : last->earliest;
    }
    qsort(files, count, sizeof *files, by_site_and_time);
    return count;
}

// A round ends where an elevation comes again.
static bool continues(const file *first, const file *next) {
    if (first->site != next->site || next->earliest->time - first->earliest->time >= LONGEST_ROUND)
        return false;
    for (const file *earlier = first; earlier < next; earlier++)
        for (size_t i = 0; i < earlier->count; i++)
            for (size_t k = 0; k < next->count; k++)
                if (fabs(earlier->sweeps[i].elevation - next->sweeps[k].elevation) < FCAST_SAME_TILT)
                    return false;
    return true;
}

fcast_status fcast_rounds_find(const fcast_scan *scan, fcast_rounds *rounds, fcast_error *error) {
    *rounds = (fcast_rounds){.items = calloc(scan->count, sizeof *rounds->items),
                             .of_sweep = calloc(scan->count, sizeof *rounds->of_sweep)};
    file *files = rounds->items && rounds->of_sweep ? calloc(scan->count, sizeof *files) : NULL;
    if (!files)
        return fcast_out_of_memory(error, "the radar's volumes");
    const size_t count = list_files(scan, files, &rounds->site_count);
    for (const file *next = files, *first = files; next < files + count; next++) {
        if (next == files || !continues(first, next)) {
            first = next;
            rounds->items[rounds->count++] = (fcast_round){next->earliest, next->site};
        }
        for (size_t i = 0; i < next->count; i++)
            rounds->of_sweep[&next->sweeps[i] - scan->sweeps] = rounds->count - 1;
    }
    free(files);
    return FCAST_OK;
}

void fcast_rounds_free(fcast_rounds *rounds) {
    free(rounds->items);
    free(rounds->of_sweep);
}
