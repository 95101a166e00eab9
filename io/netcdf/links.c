// Ragged arrays: the links between dimensions, checked and followed.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "kernels/memory.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

fcast_status fcast_nc_add_link(fcast_nc_dataset *dataset, fcast_nc_link_kind kind, const fcast_nc_shape *from,
                               const fcast_nc_shape *to, const fcast_nc_variable *first,
                               const fcast_nc_variable *second, fcast_error *error) {
    if (dataset->link_count == FCAST_NC_MAX_LINKS)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has more than %d ragged arrays; save a copy with the variables that you need",
                          dataset->path, FCAST_NC_MAX_LINKS);
    dataset->links[dataset->link_count++] = (fcast_nc_link){
        kind, from->dimensions[0], to->dimensions[0], from->lengths[0], to->lengths[0], first, second, NULL};
    return FCAST_OK;
}

static bool find_dimension(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                           const char *name, fcast_nc_shape *found) {
    *found = (fcast_nc_shape){.rank = 1};
    return fcast_nc_resolve_dimension(dataset, variable, name, found->dimensions, found->lengths);
}

// The earliest draft gave a standard name and no dimension. That will do where the numbers have one other.
static bool find_implied(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                         const char *standard_names, fcast_nc_shape *found) {
    if (!fcast_is_one_of(fcast_nc_column(dataset, variable)->label.standard_name, standard_names))
        return false;
    *found = (fcast_nc_shape){0};
    for (size_t i = 0; i < dataset->stored_count; i++) {
        const fcast_nc_shape *shape = &dataset->variables[i].shape;
        if (shape->rank != 1 || fcast_nc_same_shape(shape, &variable->shape))
            continue;
        if (found->rank == 1 && !fcast_nc_same_shape(shape, found))
            return false;
        *found = *shape;
    }
    return found->rank == 1;
}

// The World Ocean Database has also published NAME_row_size without saying that it counts NAME_obs.
static bool find_counted(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                         fcast_nc_shape *found) {
    const char *declared = fcast_nc_hint(dataset, variable, "sample_dimension");
    const char *leaf = fcast_leaf_name(variable->name), *ending = strstr(leaf, "_row_size");
    char name[NC_MAX_NAME + 1];
    if (!declared && ending) {
        fcast_format(name, sizeof name, "%.*s_obs", (int)(ending - leaf), leaf);
        declared = name;
    }
    return find_dimension(dataset, variable, declared, found) ||
           find_implied(dataset, variable, "ragged_row_size ragged_rowSize ragged_row_count", found);
}

static bool find_indexed(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                         fcast_nc_shape *found) {
    return find_dimension(dataset, variable, fcast_nc_hint(dataset, variable, "instance_dimension"), found) ||
           find_implied(dataset, variable, "ragged_parent_index ragged_parentIndex", found);
}

static bool spans_an_array(const fcast_nc_dataset *dataset, int dimension) {
    for (size_t i = 0; i < dataset->variable_count; i++) {
        const fcast_nc_shape *shape = &dataset->variables[i].shape;
        for (int k = 0; shape->rank > 1 && k < shape->rank; k++)
            if (shape->dimensions[k] == dimension)
                return true;
    }
    return false;
}

// OceanSITES and Copernicus give a moving platform's positions dimensions of their own, as long as TIME.
static fcast_status link_positions(fcast_nc_dataset *dataset, fcast_error *error) {
    static const char *const names[] = {"LONGITUDE", "LATITUDE", "POSITION_QC"};
    const fcast_nc_variable *time = fcast_nc_find(dataset, "TIME");
    for (size_t i = 0; time && time->shape.rank == 1 && i < sizeof names / sizeof *names; i++) {
        const fcast_nc_variable *position = fcast_nc_find(dataset, names[i]);
        const size_t length = time->shape.lengths[0];
        if (!position || position->shape.rank != 1 || position->shape.lengths[0] != length)
            continue;
        const int from = time->shape.dimensions[0], to = position->shape.dimensions[0];
        char name[NC_MAX_NAME + 1];
        if (!fcast_nc_leads(dataset, from, to) && !spans_an_array(dataset, to) &&
            nc_inq_dimname(position->group, to, name) == NC_NOERR &&
            fcast_is_one_of(name, "LONGITUDE LATITUDE POSITION"))
            FCAST_TRY(fcast_nc_add_link(dataset, FCAST_NC_PAIRED, &time->shape, &position->shape, position,
                                        NULL, error));
    }
    return FCAST_OK;
}

fcast_status fcast_nc_find_links(fcast_nc_dataset *dataset, fcast_error *error) {
    for (size_t i = 0; i < dataset->stored_count; i++) {
        const fcast_nc_variable *variable = &dataset->variables[i];
        const fcast_nc_shape *own = &variable->shape;
        fcast_nc_shape other;
        if (own->rank != 1 || dataset->table->columns[i].kind == FCAST_COLUMN_TEXT)
            continue;
        if (find_counted(dataset, variable, &other))
            FCAST_TRY(fcast_nc_add_link(dataset, FCAST_NC_COUNTS, &other, own, variable, NULL, error));
        else if (find_indexed(dataset, variable, &other))
            FCAST_TRY(fcast_nc_add_link(dataset, FCAST_NC_INDEX, own, &other, variable, NULL, error));
        else
            continue;
        dataset->table->columns[i].kind = FCAST_COLUMN_AUXILIARY;
    }
    return link_positions(dataset, error);
}

// ---- Routes ----

// The link that starts a shortest route between two dimensions, or NULL.
static const fcast_nc_link *first_step(const fcast_nc_dataset *dataset, int from, int to) {
    struct {
        int dimension;
        const fcast_nc_link *first;
    } queue[FCAST_NC_MAX_LINKS + 1];
    bool used[FCAST_NC_MAX_LINKS] = {false};
    queue[0].dimension = from;
    for (size_t next = 0, count = 1; next < count; next++)
        for (size_t i = 0; i < dataset->link_count; i++) {
            const fcast_nc_link *link = &dataset->links[i];
            if (used[i] || link->from != queue[next].dimension)
                continue;
            used[i] = true;
            queue[count].dimension = link->to;
            queue[count].first = next == 0 ? link : queue[next].first;
            if (link->to == to)
                return queue[count].first;
            count++;
        }
    return NULL;
}

static const fcast_nc_link *counts_of(const fcast_nc_dataset *dataset, int dimension) {
    for (size_t i = 0; i < dataset->link_count; i++)
        if (dataset->links[i].kind == FCAST_NC_COUNTS && dataset->links[i].from == dimension)
            return &dataset->links[i];
    return NULL;
}

// Siblings are counted by the same parents, like each variable and the depths of the World Ocean Database.
static bool are_siblings(const fcast_nc_link *a, const fcast_nc_link *b) {
    return a && b && a->to == b->to;
}

bool fcast_nc_leads(const fcast_nc_dataset *dataset, int from, int to) {
    return from == to || first_step(dataset, from, to) ||
           are_siblings(counts_of(dataset, from), counts_of(dataset, to));
}

// ---- Checked runs and maps ----

static bool is_index(double number, size_t limit) {
    return number >= 0 && number <= (double)limit && number < 0x1p53 && number == floor(number);
}

static fcast_status refuse(const fcast_nc_dataset *dataset, const fcast_nc_link *link, size_t element,
                           const char *fault, size_t limit, fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s has a broken ragged array: element %zu of %s %s %zu that there are; get a "
                      "corrected file",
                      dataset->path, element, link->first->name, fault, limit);
}

static fcast_status make_runs(const fcast_nc_dataset *dataset, const fcast_nc_link *link, const double *first,
                              const double *second, fcast_nc_run *runs, fcast_error *error) {
    size_t end = 0;
    for (size_t i = 0; i < link->first->shape.lengths[0]; i++) {
        const double start = second ? first[i] : (double)end;
        double count = second ? second[i] : first[i];
        if (link->kind == FCAST_NC_RANGES)
            count += 1 - start;
        runs[i] = (fcast_nc_run){end, 0};
        if (isnan(start) || isnan(count) || count == 0) // a parent that is empty, or not written yet
            continue;
        if (!is_index(start, link->from_length) || !is_index(count, link->from_length - (size_t)start))
            return refuse(dataset, link, i, "leads outside the", link->from_length, error);
        if ((size_t)start < end)
            return refuse(dataset, link, i, "overlaps an earlier one among the", link->from_length, error);
        runs[i] = (fcast_nc_run){(size_t)start, (size_t)count};
        end = runs[i].start + runs[i].count;
    }
    return FCAST_OK;
}

fcast_status fcast_nc_read_runs(const fcast_nc_dataset *dataset, fcast_nc_link *link, fcast_error *error) {
    if (link->runs)
        return FCAST_OK;
    double *first = NULL, *second = NULL;
    fcast_nc_run *runs = NULL;
    fcast_status status = fcast_nc_read_values(dataset, link->first, NULL, &first, error);
    if (status == FCAST_OK && link->second)
        status = fcast_nc_read_values(dataset, link->second, NULL, &second, error);
    if (status == FCAST_OK && !(runs = fcast_allocate(link->first->shape.lengths[0], sizeof *runs)))
        status = fcast_out_of_memory(error, link->first->name);
    if (status == FCAST_OK)
        status = make_runs(dataset, link, first, second, runs, error);
    free(first);
    free(second);
    if (status == FCAST_OK)
        link->runs = runs;
    else
        free(runs);
    return status;
}

// Each of these takes a map one link further, in place.

static fcast_status follow_index(const fcast_nc_dataset *dataset, const fcast_nc_link *link, int64_t *map,
                                 size_t count, fcast_error *error) {
    const fcast_nc_run span = fcast_nc_span(map, count);
    fcast_nc_shape box = link->first->shape;
    box.starts[0] = span.start;
    box.lengths[0] = span.count;
    double *parents;
    FCAST_TRY(fcast_nc_read_values(dataset, link->first, &box, &parents, error));
    fcast_status status = FCAST_OK;
    for (size_t i = 0; i < count && status == FCAST_OK; i++) {
        const double parent = map[i] < 0 ? NAN : parents[(size_t)map[i] - span.start];
        if (isnan(parent))
            map[i] = -1;
        else if (is_index(parent, link->to_length) && parent < (double)link->to_length)
            map[i] = (int64_t)parent;
        else
            status = refuse(dataset, link, (size_t)map[i], "counts from 0, and names none of the",
                            link->to_length, error);
    }
    free(parents);
    return status;
}

// Whether a run holds the element. *parent is tried first, since elements mostly ascend.
static bool find_parent(const fcast_nc_link *link, size_t element, size_t *parent) {
    const fcast_nc_run *runs = link->runs;
    const size_t count = link->first->shape.lengths[0];
    if (*parent < count && element - runs[*parent].start < runs[*parent].count)
        return true;
    size_t low = 0, high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (runs[middle].start + runs[middle].count <= element)
            low = middle + 1;
        else
            high = middle;
    }
    *parent = low;
    return low < count && runs[low].start <= element;
}

// With a sibling, a parent's elements pair off in order, but only where both have the same number of them.
static void follow_runs(const fcast_nc_link *link, const fcast_nc_link *sibling, int64_t *map, size_t count) {
    for (size_t i = 0, parent = 0; i < count; i++) {
        if (map[i] < 0 || !find_parent(link, (size_t)map[i], &parent)) {
            map[i] = -1;
            continue;
        }
        const fcast_nc_run own = link->runs[parent];
        const size_t offset = (size_t)map[i] - own.start;
        if (sibling)
            map[i] = sibling->runs[parent].count == own.count
                         ? (int64_t)(sibling->runs[parent].start + offset)
                         : -1;
        else if (link->kind == FCAST_NC_OFFSETS)
            map[i] = offset < link->to_length ? (int64_t)offset : -1;
        else
            map[i] = (int64_t)parent;
    }
}

static fcast_nc_link *to_change(fcast_nc_dataset *dataset, const fcast_nc_link *link) {
    return &dataset->links[link - dataset->links];
}

static fcast_status follow_link(fcast_nc_dataset *dataset, const fcast_nc_link *link,
                                const fcast_nc_link *sibling, int64_t *map, size_t count,
                                fcast_error *error) {
    if (link->kind == FCAST_NC_PAIRED)
        return FCAST_OK;
    if (link->kind == FCAST_NC_INDEX)
        return follow_index(dataset, link, map, count, error);
    FCAST_TRY(fcast_nc_read_runs(dataset, to_change(dataset, link), error));
    if (sibling)
        FCAST_TRY(fcast_nc_read_runs(dataset, to_change(dataset, sibling), error));
    follow_runs(link, sibling, map, count);
    return FCAST_OK;
}

fcast_status fcast_nc_follow(fcast_nc_dataset *dataset, int from, int to, fcast_nc_run stretch, int64_t *map,
                             fcast_error *error) {
    for (size_t i = 0; i < stretch.count; i++)
        map[i] = (int64_t)(stretch.start + i);
    while (from != to) {
        const fcast_nc_link *link = first_step(dataset, from, to);
        if (!link)
            return follow_link(dataset, counts_of(dataset, from), counts_of(dataset, to), map, stretch.count,
                               error);
        FCAST_TRY(follow_link(dataset, link, NULL, map, stretch.count, error));
        from = link->to;
    }
    return FCAST_OK;
}
