// Coordinates that the file gives only the ingredients of.
#include "io/netcdf/dataset.h"

#include "src/base/number.h"

#include <stdlib.h>

static bool has_dimensions_of(const fcast_nc_shape *shape, const fcast_nc_shape *other) {
    for (int i = 0; i < other->rank; i++)
        if (fcast_nc_place_of(shape, other->dimensions[i]) < 0)
            return false;
    return true;
}

bool fcast_nc_recipe_shape(const fcast_nc_dataset *dataset, const fcast_nc_recipe *recipe,
                           fcast_nc_shape *shape) {
    *shape = (fcast_nc_shape){0};
    for (int k = 0; k < recipe->term_count; k++)
        for (int i = 0; recipe->terms[k] && i < recipe->terms[k]->shape.rank; i++) {
            const fcast_nc_shape *own = &recipe->terms[k]->shape;
            if (fcast_nc_place_of(shape, own->dimensions[i]) >= 0)
                continue;
            if (shape->rank == FCAST_NC_MAX_RANK)
                return false;
            shape->dimensions[shape->rank] = own->dimensions[i];
            shape->lengths[shape->rank++] = own->lengths[i];
        }
    // In the order of a variable's, since this shape may become the frame.
    for (size_t i = 0; i < dataset->stored_count; i++) {
        const fcast_nc_shape *other = &dataset->variables[i].shape;
        if (other->rank == shape->rank && has_dimensions_of(other, shape)) {
            *shape = *other;
            break;
        }
    }
    return true;
}

static bool is_taken(const fcast_nc_dataset *dataset, const char *name) {
    for (size_t i = 0; i < dataset->variable_count; i++)
        if (strcmp(dataset->variables[i].name, name) == 0)
            return true;
    return false;
}

static bool is_placed_by(const fcast_nc_dataset *dataset, size_t variable, const fcast_nc_shape *shape) {
    return dataset->table->columns[variable].kind == FCAST_COLUMN_NUMBER &&
           fcast_nc_reaches(dataset, shape, &dataset->variables[variable].shape);
}

static fcast_status add_recipe(fcast_nc_dataset *dataset, const fcast_nc_recipe *recipe,
                               const fcast_nc_shape *shape, fcast_label label, int group,
                               fcast_nc_variable **added, fcast_error *error) {
    fcast_nc_recipe *copy = malloc(sizeof *copy);
    if (!copy)
        return fcast_out_of_memory(error, "the list of variables");
    *copy = *recipe;
    for (int k = 0; k < copy->term_count; k++)
        if (recipe->terms[k] == &recipe->level)
            copy->terms[k] = &copy->level;
    char name[FCAST_NC_PATH_BYTES];
    fcast_format(name, sizeof name, "%s", label.name);
    for (int number = 2; is_taken(dataset, name); number++)
        fcast_format(name, sizeof name, "%.*s_%d", FCAST_NC_PATH_BYTES - 16, label.name, number);
    label.name = name;
    const fcast_nc_variable made = {
        .group = group, .shape = *shape, .origin = FCAST_NC_BY_RECIPE, .recipe = copy};
    return fcast_nc_add_computed(dataset, made, &label, added, error);
}

fcast_status fcast_nc_add_coordinate(fcast_nc_dataset *dataset, const fcast_nc_recipe *recipe,
                                     const fcast_nc_shape *shape, const fcast_label *label, char axis,
                                     fcast_nc_variable **added, fcast_error *error) {
    *added = NULL;
    for (size_t i = 0; i < dataset->stored_count; i++) {
        if (!is_placed_by(dataset, i, shape))
            continue;
        if (!*added)
            FCAST_TRY(add_recipe(dataset, recipe, shape, *label, dataset->variables[i].group, added, error));
        FCAST_TRY(fcast_nc_append_hint(&dataset->table->columns[i], "coordinates", (*added)->name, error));
    }
    if (*added)
        fcast_nc_column(dataset, *added)->axis = axis;
    return FCAST_OK;
}
