// Ragged arrays: the links between dimensions, checked and followed.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "kernels/memory.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

fcast_status fcast_nc_add_link(fcast_nc_dataset *dataset, fcast_nc_link link, fcast_error *error) {
    if (dataset->link_count == FCAST_NC_MAX_LINKS)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has more than %d ragged arrays; save a copy with the variables that you need",
                          dataset->path, FCAST_NC_MAX_LINKS);
    dataset->links[dataset->link_count++] = link;
    return FCAST_OK;
}

static bool find_dimension(int group, const char *name, int *id, size_t *length) {
    return name && nc_inq_dimid(group, fcast_leaf_name(name), id) == NC_NOERR &&
           nc_inq_dimlen(group, *id, length) == NC_NOERR;
}

// The World Ocean Database has also published NAME_row_size without saying that it counts NAME_obs.
static bool find_counted(const fcast_nc_variable *variable, const fcast_table_column *column, int *id,
                         size_t *length) {
    const char *declared = fcast_table_hint(column, "sample_dimension");
    const char *leaf = fcast_leaf_name(variable->name), *ending = strstr(leaf, "_row_size");
    if (declared || !ending)
        return find_dimension(variable->group, declared, id, length);
    char name[NC_MAX_NAME + 1];
    fcast_format(name, sizeof name, "%.*s_obs", (int)(ending - leaf), leaf);
    return find_dimension(variable->group, name, id, length);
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
            FCAST_TRY(fcast_nc_add_link(
                dataset, (fcast_nc_link){FCAST_NC_PAIRED, from, to, length, length, position, NULL}, error));
    }
    return FCAST_OK;
}

fcast_status fcast_nc_find_links(fcast_nc_dataset *dataset, fcast_table *table, fcast_error *error) {
    for (size_t i = 0; i < dataset->variable_count; i++) {
        const fcast_nc_variable *variable = &dataset->variables[i];
        fcast_table_column *column = &table->columns[i];
        if (variable->shape.rank != 1 || column->kind == FCAST_COLUMN_TEXT)
            continue;
        const int own = variable->shape.dimensions[0];
        const size_t own_length = variable->shape.lengths[0];
        const char *instance = fcast_table_hint(column, "instance_dimension");
        int other;
        size_t length;
        fcast_nc_link link;
        if (find_counted(variable, column, &other, &length))
            link = (fcast_nc_link){FCAST_NC_COUNTS, other, own, length, own_length, variable, NULL};
        else if (find_dimension(variable->group, instance, &other, &length))
            link = (fcast_nc_link){FCAST_NC_INDEX, own, other, own_length, length, variable, NULL};
        else
            continue;
        column->kind = FCAST_COLUMN_AUXILIARY;
        FCAST_TRY(fcast_nc_add_link(dataset, link, error));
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
    return number >= 0 && number <= (double)limit && number == floor(number);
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

fcast_status fcast_nc_read_runs(const fcast_nc_dataset *dataset, const fcast_nc_link *link,
                                fcast_nc_run **runs, fcast_error *error) {
    double *first = NULL, *second = NULL;
    *runs = NULL;
    fcast_status status = fcast_nc_read_values(dataset, link->first, &first, error);
    if (status == FCAST_OK && link->second)
        status = fcast_nc_read_values(dataset, link->second, &second, error);
    if (status == FCAST_OK && !(*runs = fcast_allocate(link->first->shape.lengths[0], sizeof **runs)))
        status = fcast_out_of_memory(error, link->first->name);
    if (status == FCAST_OK)
        status = make_runs(dataset, link, first, second, *runs, error);
    free(first);
    free(second);
    if (status != FCAST_OK) {
        free(*runs);
        *runs = NULL;
    }
    return status;
}

static fcast_status map_index(const fcast_nc_dataset *dataset, const fcast_nc_link *link, int32_t *map,
                              fcast_error *error) {
    double *parents;
    FCAST_TRY(fcast_nc_read_values(dataset, link->first, &parents, error));
    fcast_status status = FCAST_OK;
    for (size_t i = 0; i < link->from_length && status == FCAST_OK; i++) {
        if (is_index(parents[i], link->to_length) && parents[i] < (double)link->to_length)
            map[i] = (int32_t)parents[i];
        else if (!isnan(parents[i]))
            status = refuse(dataset, link, i, "counts from 0, and names none of the", link->to_length, error);
    }
    free(parents);
    return status;
}

static fcast_status map_runs(const fcast_nc_dataset *dataset, const fcast_nc_link *link, int32_t *map,
                             fcast_error *error) {
    fcast_nc_run *runs;
    FCAST_TRY(fcast_nc_read_runs(dataset, link, &runs, error));
    for (size_t parent = 0; parent < link->first->shape.lengths[0]; parent++)
        for (size_t k = 0; k < runs[parent].count; k++) {
            const size_t target = link->kind == FCAST_NC_OFFSETS ? k : parent;
            map[runs[parent].start + k] = target < link->to_length ? (int32_t)target : -1;
        }
    free(runs);
    return FCAST_OK;
}

// A parent's elements pair off in order, but only where both siblings have the same number of them.
static fcast_status map_siblings(const fcast_nc_dataset *dataset, const fcast_nc_link *from,
                                 const fcast_nc_link *to, int32_t *map, fcast_error *error) {
    fcast_nc_run *own, *other;
    FCAST_TRY(fcast_nc_read_runs(dataset, from, &own, error));
    const fcast_status status = fcast_nc_read_runs(dataset, to, &other, error);
    for (size_t parent = 0; status == FCAST_OK && parent < from->to_length; parent++)
        for (size_t k = 0; own[parent].count == other[parent].count && k < own[parent].count; k++)
            map[own[parent].start + k] = (int32_t)(other[parent].start + k);
    free(own);
    free(other);
    return status;
}

// The map of one link, or with a sibling the map to that.
static fcast_status map_step(const fcast_nc_dataset *dataset, const fcast_nc_link *link,
                             const fcast_nc_link *sibling, int32_t **map, fcast_error *error) {
    FCAST_TRY(fcast_table_check_size(dataset->path, link->from_length, sizeof **map, error));
    FCAST_TRY(
        fcast_table_check_size(dataset->path, sibling ? sibling->from_length : link->to_length, 0, error));
    *map = fcast_allocate(link->from_length, sizeof **map);
    if (!*map)
        return fcast_out_of_memory(error, link->first->name);
    memset(*map, -1, link->from_length * sizeof **map);
    if (sibling)
        return map_siblings(dataset, link, sibling, *map, error);
    if (link->kind != FCAST_NC_PAIRED)
        return (link->kind == FCAST_NC_INDEX ? map_index : map_runs)(dataset, link, *map, error);
    for (size_t i = 0; i < link->from_length; i++)
        (*map)[i] = (int32_t)i;
    return FCAST_OK;
}

static fcast_status map_route(const fcast_nc_dataset *dataset, const fcast_nc_link *link, int to,
                              int32_t **map, fcast_error *error) {
    const size_t length = link->from_length;
    fcast_status status = map_step(dataset, link, NULL, map, error);
    while (status == FCAST_OK && link->to != to) {
        link = first_step(dataset, link->to, to);
        int32_t *step = NULL;
        status = map_step(dataset, link, NULL, &step, error);
        for (size_t i = 0; status == FCAST_OK && i < length; i++)
            (*map)[i] = (*map)[i] < 0 ? -1 : step[(*map)[i]];
        free(step);
    }
    return status;
}

fcast_status fcast_nc_follow(const fcast_nc_dataset *dataset, int from, int to, int32_t **map,
                             fcast_error *error) {
    *map = NULL;
    if (from == to)
        return FCAST_OK;
    const fcast_nc_link *link = first_step(dataset, from, to);
    const fcast_status status =
        link ? map_route(dataset, link, to, map, error)
             : map_step(dataset, counts_of(dataset, from), counts_of(dataset, to), map, error);
    if (status != FCAST_OK) {
        free(*map);
        *map = NULL;
    }
    return status;
}
