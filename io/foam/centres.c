// The cell centres of an OpenFOAM mesh, as `postProcess -func writeCellCentres` writes them, in text or
// binary.
#include "io/base/table.h"
#include "io/foam/tokens.h"
#include "kernels/memory.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

enum { LEAST_ROW_BYTES = sizeof "(0 0 0)" - 1, ROWS_BETWEEN_CHECKS = 1 << 16 };

typedef struct centres {
    char *memory;
    fcast_foam_span rest;
    size_t count;
    size_t number_bytes; // 0 in text
    bool swap;
} centres;

static bool recognise(const unsigned char *head, size_t size) {
    fcast_foam_span rest = {(const char *)head, (const char *)head + size};
    return fcast_foam_is(fcast_foam_next(&rest), "FoamFile");
}

static fcast_status damaged(const fcast_table *table, fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s is cut short or damaged; write it again with: postProcess -func writeCellCentres",
                      table->path);
}

static bool take(fcast_foam_span *rest, const char *text) {
    return fcast_foam_is(fcast_foam_next(rest), text);
}

static bool take_number(fcast_foam_span *rest, double *number) {
    const fcast_foam_span token = fcast_foam_next(rest);
    return fcast_scan_number(token.at, token.end, number) == token.end;
}

static bool holds(fcast_foam_span token, const char *text) {
    return memmem(token.at, (size_t)(token.end - token.at), text, strlen(text)) != NULL;
}

// Moves to the first vector. A mesh of one cell has a uniform field, which is text in either format.
static bool find_list(centres *self) {
    const fcast_foam_span file = self->rest, machine = fcast_foam_header(file, "arch");
    self->count = 1;
    if (!fcast_foam_seek(&self->rest, "internalField"))
        return false;
    if (take(&self->rest, "uniform"))
        return true;
    if (fcast_foam_is(fcast_foam_header(file, "format"), "binary")) {
        self->number_bytes = holds(machine, "scalar=32") ? sizeof(float) : sizeof(double);
        self->swap = holds(machine, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "LSB" : "MSB");
    }
    double count = 0;
    if (!take(&self->rest, "List<vector>") || !take_number(&self->rest, &count) || !take(&self->rest, "("))
        return false;
    const size_t row_bytes = self->number_bytes ? 3 * self->number_bytes : LEAST_ROW_BYTES;
    const size_t room = (size_t)(self->rest.end - self->rest.at) / row_bytes;
    if (!(count >= 0 && count <= (double)room && count <= (double)FCAST_MAX_ROWS && count == floor(count)))
        return false;
    self->count = (size_t)count;
    return true;
}

// Velocities are vectors too, so the dimensions decide: "[0 1 0 0 0 0 0]" or "[m]".
static bool holds_positions(fcast_foam_span file) {
    if (!fcast_foam_is(fcast_foam_header(file, "class"), "volVectorField") ||
        !fcast_foam_seek(&file, "dimensions") || !take(&file, "["))
        return false;
    const fcast_foam_span first = fcast_foam_next(&file);
    if (fcast_foam_is(first, "m") || fcast_foam_is(first, "length"))
        return take(&file, "]");
    return fcast_foam_is(first, "0") && take(&file, "1") && take(&file, "0");
}

static fcast_status open_centres(fcast_table *table, fcast_error *error) {
    centres *self = table->state = calloc(1, sizeof *self);
    if (!self)
        return fcast_out_of_memory(error, "an OpenFOAM file");
    FCAST_TRY(fcast_foam_load(table->path, &self->memory, &self->rest, error));
    if (!holds_positions(self->rest))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is an OpenFOAM file, but not a mesh's cell centres; write those to 0/C with: "
                          "postProcess -func writeCellCentres",
                          table->path);
    if (!find_list(self))
        return damaged(table, error);
    for (int axis = 0; axis < 3; axis++) {
        const char name[] = {"xyz"[axis], '\0'};
        fcast_table_column *column = NULL;
        FCAST_TRY(fcast_table_add(table, name, "m", &column, error));
        column->axis = name[0];
    }
    return FCAST_OK;
}

static double take_binary(centres *self) {
    union {
        char bytes[sizeof(double)];
        float narrow;
        double wide;
    } number = {{0}};
    for (size_t i = 0; i < self->number_bytes; i++)
        number.bytes[self->swap ? self->number_bytes - 1 - i : i] = *self->rest.at++;
    return self->number_bytes == sizeof(float) ? number.narrow : number.wide;
}

static bool take_vector(centres *self, double vector[3]) {
    fcast_foam_span *rest = &self->rest;
    if (self->number_bytes == 0)
        return take(rest, "(") && take_number(rest, &vector[0]) && take_number(rest, &vector[1]) &&
               take_number(rest, &vector[2]) && take(rest, ")");
    for (int axis = 0; axis < 3; axis++)
        vector[axis] = take_binary(self);
    return true;
}

static fcast_status load_centres(fcast_table *table, const size_t *columns, size_t count, double **data,
                                 size_t *row_count, fcast_error *error) {
    centres *self = table->state;
    for (size_t i = 0; i < count; i++) {
        data[i] = fcast_allocate(self->count, sizeof **data);
        if (!data[i])
            return fcast_out_of_memory(error, "the cell centres");
    }
    for (size_t row = 0; row < self->count; row++) {
        double vector[3];
        if (row % ROWS_BETWEEN_CHECKS == 0)
            FCAST_TRY(fcast_progress(table->monitor, "read", (double)row / (double)self->count, error));
        if (!take_vector(self, vector))
            return damaged(table, error);
        for (size_t i = 0; i < count; i++)
            data[i][row] = vector[columns[i]];
    }
    *row_count = self->count;
    const fcast_foam_span closer = fcast_foam_next(&self->rest);
    return fcast_foam_is(closer, ")") || fcast_foam_is(closer, ";") ? FCAST_OK : damaged(table, error);
}

static void close_centres(void *state) {
    free(((centres *)state)->memory);
    free(state);
}

const fcast_table_format fcast_foam_format = {.name = "OpenFOAM cell centres",
                                              .recognise = recognise,
                                              .open = open_centres,
                                              .load = load_centres,
                                              .close = close_centres};
