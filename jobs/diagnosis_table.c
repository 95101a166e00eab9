// A diagnosis as named columns, for callers and for files.
#include "jobs/diagnose.h"
#include "kernels/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_COLUMNS = 11 };

typedef struct column_list {
    fcast_result_column items[MAX_COLUMNS];
    size_t count;
    char density_units[64];
} column_list;

static fcast_result_column *add_column(column_list *list, const char *name, const char *units,
                                       const char *long_name, const void *data, fcast_storage type) {
    fcast_result_column *column = &list->items[list->count++];
    // The writer only reads the label.
    const fcast_label label = {.name = (char *)name, .units = (char *)units, .long_name = (char *)long_name};
    *column = (fcast_result_column){.label = label, .data = data, .type = type};
    return column;
}

static void add_measures(const fcast_diagnosis *d, column_list *list) {
    const fcast_diagnostics *found = &d->found;
    const char *length_units = fcast_distance_units(d->samples);
    snprintf(list->density_units, sizeof list->density_units, "%s-3", length_units ? length_units : "");
    add_column(list, "spacing", length_units, "mean stretched distance to the neighbours", found->spacing,
               FCAST_FLOAT32);
    add_column(list, "density", fcast_metres_in(length_units) > 0 ? list->density_units : NULL,
               "samples per unit of stretched volume", found->density, FCAST_FLOAT32);
    add_column(list, "residual", d->variable ? d->variable->label.units : NULL,
               "value less the neighbours' inverse-square-distance mean", found->residual, FCAST_FLOAT32);
    add_column(list, "outlier_score", "1", "disagreement with the neighbours, in robust standard deviations",
               found->outlier_score, FCAST_FLOAT32);
    static const char *const normals[] = {"normal_x", "normal_y", "normal_z"};
    for (size_t axis = 0; d->normals && axis < 3; axis++)
        add_column(list, normals[axis], "1", "component of the unit surface normal",
                   d->normals + axis * found->count, FCAST_FLOAT32);
}

const float *fcast_diagnosis_column(const fcast_diagnosis *diagnosis, const char *name) {
    column_list list = {0};
    if (diagnosis && name)
        add_measures(diagnosis, &list);
    for (size_t i = 0; i < list.count; i++)
        if (strcmp(list.items[i].label.name, name) == 0)
            return list.items[i].data;
    return NULL;
}

static fcast_status add_neighbors(const fcast_diagnosis *d, fcast_attributes *settings, column_list *list,
                                  fcast_error *error) {
    fcast_result_column *indices = add_column(list, "neighbor_index", NULL, "row of each neighbour, from 0",
                                              d->found.neighbor_index, FCAST_UINT32);
    fcast_result_column *distances =
        add_column(list, "neighbor_distance", fcast_distance_units(d->samples),
                   "stretched distance to each neighbour", d->found.neighbor_distance, FCAST_FLOAT32);
    indices->width = distances->width = (size_t)d->found.k;
    indices->has_gaps = true;
    distances->attributes = settings;
    if (d->settings.time_scale > 0)
        FCAST_TRY(fcast_attributes_set_numbers(settings, "fieldcast_time_scale", &d->settings.time_scale, 1,
                                               error));
    if (d->options.flatten > 1)
        FCAST_TRY(fcast_attributes_set_numbers(settings, "fieldcast_flatten", &d->options.flatten, 1, error));
    return fcast_attributes_set_numbers(settings, "fieldcast_stretch", d->settings.stretch, 3, error);
}

fcast_status fcast_check_diagnosis_destination(const fcast_destination *to, fcast_error *error) {
    if (to->writing.format && strcmp(to->writing.format, "openfoam") == 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "an OpenFOAM field cannot hold this table; use netcdf or csv");
    return fcast_table_check(to->path, to->writing.format, to->inputs, to->input_count, error);
}

fcast_status fcast_write_diagnosis(const fcast_diagnosis *d, const fcast_destination *to,
                                   fcast_error *error) {
    int64_t *source_index = fcast_allocate(d->samples->count, sizeof *source_index);
    if (!source_index)
        return fcast_out_of_memory(error, "the row numbers");
    for (size_t row = 0; row < d->samples->count; row++)
        source_index[row] = fcast_samples_source_index(d->samples, row);
    column_list list = {0};
    if (d->variable)
        list.items[list.count++] = fcast_column_to_write(d->variable);
    add_column(&list, "source_index", NULL, "position in the input, from 0", source_index, FCAST_INT64);
    add_measures(d, &list);
    fcast_attributes settings = {0};
    fcast_status status = add_neighbors(d, &settings, &list, error);
    if (status == FCAST_OK)
        status = fcast_write_table(d->samples, list.items, list.count, to, &d->settings.monitor, error);
    fcast_attributes_free(&settings);
    free(source_index);
    return status;
}

fcast_status fcast_diagnosis_write(const fcast_diagnosis *diagnosis, const char *path,
                                   const fcast_write_options *writing, fcast_error *error) {
    if (!diagnosis)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "diagnosis must not be NULL");
    fcast_destination to;
    FCAST_TRY(fcast_destination_import(path, writing, &to, error));
    FCAST_TRY(fcast_check_diagnosis_destination(&to, error));
    return fcast_write_diagnosis(diagnosis, &to, error);
}
