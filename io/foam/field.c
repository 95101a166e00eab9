#include "io/foam/field.h"

#include "io/base/companion.h"
#include "io/base/words.h"
#include "io/write/names.h"
#include "src/base/number.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LEAST_VALUE_BYTES = 2 };

#define CELSIUS                                                                                              \
    "degC deg_C degree_C degrees_C degreeC degreesC Celsius degree_Celsius degrees_Celsius \u00b0C C"
#define DIMENSIONLESS "0 0 0 0 0 0 0"

// Exponents of kg, m, s, K, mol, A and cd. Spaces in the units are matched as underscores.
static const struct {
    const char *units, *exponents;
} dimensions[] = {
    {"K kelvin degK degree_K degrees_K " CELSIUS, "0 0 0 1 0 0 0"},
    {"Pa pascal", "1 -1 -2 0 0 0 0"},
    {"m meter meters metre metres", "0 1 0 0 0 0 0"},
    {"m/s m_s-1 m.s-1 meters_per_second", "0 1 -1 0 0 0 0"},
    {"m2/s m2_s-1 m^2/s", "0 2 -1 0 0 0 0"},
    {"m2/s2 m2_s-2 m^2/s^2", "0 2 -2 0 0 0 0"},
    {"kg/m3 kg_m-3 kg/m^3", "1 -3 0 0 0 0 0"},
    {"mol/m3 mol_m-3 mol/m^3", "0 -3 0 0 1 0 0"},
    {"1/s s-1", "0 0 -1 0 0 0 0"},
    {"1 % percent ppm ppb psu 1e-3 kg/kg", DIMENSIONLESS},
};

// A patch of one of these types accepts only the condition of the same name.
static const char *const constraints[] = {"cyclic",   "cyclicAMI",     "cyclicSlip",
                                          "empty",    "processor",     "processorCyclic",
                                          "symmetry", "symmetryPlane", "wedge"};

static bool units_are(const char *units, const char *list) {
    char word[32];
    snprintf(word, sizeof word, "%s", units ? units : "1");
    for (char *space = strchr(word, ' '); space; space = strchr(space, ' '))
        *space = '_';
    return fcast_is_one_of(word, list);
}

static const char *exponents_of(const fcast_foam_field *field, const char *path) {
    for (size_t i = 0; i < sizeof dimensions / sizeof *dimensions; i++)
        if (units_are(field->units, dimensions[i].units))
            return dimensions[i].exponents;
    fcast_warn(field->monitor,
               "%s is marked dimensionless, since '%s' is not a known SI unit; edit its dimensions", path,
               field->units);
    return DIMENSIONLESS;
}

void fcast_foam_put_header(FILE *stream, const char *class, const char *object, const char *history) {
    fputs(FCAST_FOAM_SIGNATURE " " FIELDCAST_VERSION "\n", stream);
    if (history) {
        fputs("// ", stream);
        fcast_put_text(stream, history, FCAST_ESCAPE_NONE);
        fputc('\n', stream);
    }
    fprintf(stream, "FoamFile\n{\n    version 2.0;\n    format ascii;\n    class %s;\n    object %s;\n}\n\n",
            class, object);
}

static fcast_status put_new_head(const fcast_foam_field *field, const char *path, fcast_error *error) {
    fcast_names names = {.rule = FCAST_NAME_WORD};
    char *object = NULL;
    const fcast_status status = fcast_names_claim(&names, fcast_path_name(path), &object, error);
    if (status == FCAST_OK) {
        fcast_foam_put_header(field->stream, "volScalarField", object, field->history);
        fprintf(field->stream, "dimensions [%s];%s", exponents_of(field, path), field->units ? " // " : "");
        fcast_put_text(field->stream, field->units ? field->units : "", FCAST_ESCAPE_NONE);
        fputs("\n\ninternalField", field->stream);
    }
    fcast_names_free(&names);
    return status;
}

static void put_span(FILE *stream, const char *at, const char *end) {
    fwrite(at, 1, (size_t)(end - at), stream);
}

// Copies the earlier file up to its internal values, and finds what follows them.
static fcast_status put_earlier_head(fcast_foam_field *field, fcast_foam_span file, const char *path,
                                     fcast_error *error) {
    if (fcast_foam_is(fcast_foam_header(file, "format"), "binary"))
        return fcast_fail(
            error, FCAST_ERROR_OUTPUT,
            "%s is binary, so its boundary conditions cannot be kept; set writeFormat ascii and "
            "run foamFormatConvert, or remove it",
            path);
    fcast_foam_span rest = file;
    const bool is_field = fcast_foam_is(fcast_foam_header(file, "class"), "volScalarField") &&
                          fcast_foam_seek(&rest, "internalField");
    fcast_foam_span values = rest;
    if (!is_field || !fcast_foam_seek(&rest, ";"))
        return fcast_fail(
            error, FCAST_ERROR_OUTPUT,
            "%s is an OpenFOAM file but not a scalar field, and would be lost; choose another name", path);
    put_span(field->stream, file.at, values.at);
    const fcast_foam_span kind = fcast_foam_next(&values);
    if (!fcast_foam_is(kind, "nonuniform"))
        field->uniform = (fcast_foam_span){kind.at, rest.at - 1};
    field->tail = rest;
    fcast_note(field->monitor, "%s keeps its dimensions and boundary conditions", path);
    return FCAST_OK;
}

fcast_status fcast_foam_field_open(fcast_foam_field *field, fcast_output *output, const char *path,
                                   fcast_error *error) {
    FCAST_TRY(fcast_output_open(output, path, field->cell_count * LEAST_VALUE_BYTES, &field->stream, error));
    fcast_foam_span file = {0};
    if (access(path, F_OK) == 0)
        FCAST_TRY(fcast_foam_load(path, &field->earlier, &file, error));
    fcast_foam_span rest = file;
    const bool is_foam = field->earlier && fcast_foam_seek(&rest, "FoamFile");
    if (field->is_companion && field->earlier)
        FCAST_TRY(fcast_companion_check(path, is_foam, "OpenFOAM", error));
    if (is_foam)
        FCAST_TRY(put_earlier_head(field, file, path, error));
    else
        FCAST_TRY(put_new_head(field, path, error));
    if (units_are(field->units, CELSIUS))
        fcast_warn(field->monitor,
                   "%s holds degrees Celsius, unconverted; thermophysical models expect kelvin", path);
    fprintf(field->stream, " nonuniform List<scalar>\n%" PRIu64 "\n(\n", field->cell_count);
    return FCAST_OK;
}

bool fcast_foam_lists_cells(const char *head, uint64_t *cell_count) {
    fcast_foam_span rest = {head, head + strlen(head)};
    if (!fcast_foam_seek(&rest, "internalField") || !fcast_foam_is(fcast_foam_next(&rest), "nonuniform"))
        return false;
    fcast_foam_next(&rest); // List<scalar>
    *cell_count = strtoull(fcast_foam_next(&rest).at, NULL, 10);
    return true;
}

void fcast_foam_field_put(const fcast_foam_field *field, float value) {
    fputs_unlocked(fcast_float_text(value).text, field->stream);
    fputc_unlocked('\n', field->stream);
}

// A patch often says "value $internalField", which would now be a list of the wrong length.
static void put_earlier_tail(const fcast_foam_field *field) {
    const char *copied = field->tail.at;
    for (fcast_foam_span rest = field->tail; field->uniform.at && rest.at < rest.end;) {
        const fcast_foam_span token = fcast_foam_next(&rest);
        if (fcast_foam_is(token, "$internalField") || fcast_foam_is(token, "$:internalField") ||
            fcast_foam_is(token, "$/internalField")) {
            put_span(field->stream, copied, token.at);
            put_span(field->stream, field->uniform.at, field->uniform.end);
            copied = token.end;
        }
    }
    put_span(field->stream, copied, field->tail.end);
}

static void put_new_tail(FILE *stream) {
    fputs("\n\nboundaryField\n{\n    \".*\" { type zeroGradient; }\n\n", stream);
    for (size_t i = 0; i < sizeof constraints / sizeof *constraints; i++)
        fprintf(stream, "    %s { type %s; }\n", constraints[i], constraints[i]);
    fputs("}\n", stream);
}

void fcast_foam_field_close(fcast_foam_field *field) {
    if (field->stream) {
        fputs(");", field->stream);
        if (field->tail.at)
            put_earlier_tail(field);
        else
            put_new_tail(field->stream);
    }
    free(field->earlier);
    *field = (fcast_foam_field){0};
}
