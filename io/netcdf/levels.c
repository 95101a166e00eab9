// Gives a model's sigma, s or hybrid levels their heights or pressures, by their formula_terms.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "io/netcdf/formulas.h"
#include "io/netcdf/library.h"
#include "src/base/number.h"
#include "src/data/units.h"

#include <math.h>
#include <stdlib.h>

// ROMS and CROCO have the same names with or without the attribute.
static const struct {
    const char *name, *terms;
} implied_terms[] = {{"s_rho", "s: s_rho C: Cs_r eta: zeta depth: h depth_c: hc"},
                     {"s_rho", "s: s_rho C: Cs_rho eta: zeta depth: h depth_c: hc"},
                     {"s_w", "s: s_w C: Cs_w eta: zeta depth: h depth_c: hc"}};

// ROMS keeps velocities on the faces between the cells whose depths it stores. The first dimension of each
// pair is the one that crosses the face.
static const struct staggering {
    const char *suffix, *faces[2], *centres[2];
} staggerings[] = {{"_u", {"xi_u", "eta_u"}, {"xi_rho", "eta_rho"}},
                   {"_u", {"xi_u", "eta_rho"}, {"xi_rho", "eta_rho"}},
                   {"_v", {"eta_v", "xi_v"}, {"eta_rho", "xi_rho"}},
                   {"_v", {"eta_v", "xi_rho"}, {"eta_rho", "xi_rho"}}};

// CDO keeps hybrid coefficients over dimensions of their own, as long as the levels'.
static const char coefficient_dimensions[] = "nhym nhyi";

typedef struct levels {
    fcast_nc_dataset *dataset;
    const fcast_nc_variable *coordinate;
    const char *terms; // the attribute
    const fcast_level_formula *formula;
    fcast_nc_recipe recipe;
    const char *units;
    char obstacle[2 * FCAST_NC_PATH_BYTES]; // why there is no height; "" while there is one
    char caveat[2 * FCAST_NC_PATH_BYTES];   // what is amiss with the height
} levels;

// ---- The formula ----

// The term's place in the formula, or -1.
static int place_of_term(const fcast_level_formula *formula, const char *term) {
    const char *at = formula->terms;
    char word[FCAST_NC_PATH_BYTES];
    bool is_key;
    for (int i = 0; fcast_nc_next_word(&at, word, &is_key); i++)
        if (fcast_same_text(word, term))
            return i;
    return -1;
}

// How many of the formula's terms the attribute omits; -1 where it has one that the formula lacks.
static int omitted_terms(const fcast_level_formula *formula, const char *at) {
    int omitted = (int)strcspn(formula->kinds, "K");
    char word[FCAST_NC_PATH_BYTES];
    for (bool is_key; fcast_nc_next_word(&at, word, &is_key); omitted -= is_key)
        if (is_key && place_of_term(formula, word) < 0)
            return -1;
    return omitted;
}

static fcast_status read_transform(const fcast_nc_dataset *dataset, double *transform, fcast_error *error) {
    const fcast_nc_variable *variable = fcast_nc_find(dataset, "Vtransform");
    *transform = NAN;
    fcast_netcdf_numbers(dataset->file, NC_GLOBAL, "Vtransform", transform, 1);
    if (!variable || fcast_nc_size(&variable->shape) != 1)
        return FCAST_OK;
    double *values;
    FCAST_TRY(fcast_nc_read_values(dataset, variable, NULL, &values, error));
    *transform = values[0];
    free(values);
    return FCAST_OK;
}

// By the standard name, or else by having exactly these terms.
static fcast_status find_formula(levels *job, fcast_error *error) {
    const char *name = fcast_nc_column(job->dataset, job->coordinate)->label.standard_name;
    for (job->formula = fcast_level_formulas; job->formula->terms; job->formula++)
        if (fcast_is_one_of(name, job->formula->standard_names) &&
            omitted_terms(job->formula, job->terms) >= 0)
            return FCAST_OK;
    double transform;
    FCAST_TRY(read_transform(job->dataset, &transform, error));
    for (job->formula = fcast_level_formulas; job->formula->terms; job->formula++)
        if (omitted_terms(job->formula, job->terms) == 0 &&
            (job->formula->transform == 0 || job->formula->transform == transform))
            return FCAST_OK;
    fcast_format(job->obstacle, sizeof job->obstacle,
                 "its standard_name and formula_terms name none of CF's formulas");
    return FCAST_OK;
}

// ---- Its terms ----

// The sea's surface is a small correction, which many files leave out.
static void miss_term(levels *job, const char *term, const char *name) {
    if (fcast_same_text(term, "eta"))
        fcast_format(job->caveat, sizeof job->caveat,
                     "the sea's surface, %s, is not in the file, so the heights of %s take it to be at 0",
                     name, job->coordinate->name);
    else
        fcast_format(job->obstacle, sizeof job->obstacle, "its term %s is not in the file", name);
}

// A term that is omitted is zero.
static void find_terms(levels *job) {
    fcast_nc_recipe *recipe = &job->recipe;
    *recipe =
        (fcast_nc_recipe){.formula = job->formula->evaluate, .term_count = (int)strlen(job->formula->kinds)};
    const char *at = job->terms;
    char term[FCAST_NC_PATH_BYTES], name[FCAST_NC_PATH_BYTES];
    bool is_key, named = false;
    while (fcast_nc_next_word(&at, term, &is_key)) {
        if (!is_key || !fcast_nc_next_word(&at, name, &is_key))
            continue;
        const int place = place_of_term(job->formula, term);
        const fcast_nc_variable *found = fcast_nc_resolve(job->dataset, job->coordinate, name);
        if (place < 0 || !found || fcast_nc_column(job->dataset, found)->kind == FCAST_COLUMN_TEXT) {
            miss_term(job, term, name);
            continue;
        }
        recipe->terms[place] = found;
        recipe->factors[place] = 1;
        named = true;
    }
    if (!named)
        fcast_format(job->obstacle, sizeof job->obstacle, "none of its terms is in the file");
}

static const char *units_of(const levels *job, int term) {
    const fcast_nc_variable *variable = job->recipe.terms[term];
    return variable ? fcast_nc_column(job->dataset, variable)->label.units : NULL;
}

// Heights are in metres, and pressures in the unit of the largest term, which is the surface's.
static const char *result_units(const levels *job) {
    if (!strchr(job->formula->kinds, 'P'))
        return "m";
    const char *units = "Pa";
    size_t largest = 0;
    for (int i = 0; i < job->recipe.term_count; i++)
        if (job->formula->kinds[i] == 'P' && fcast_pascals_in(units_of(job, i)) > 0 &&
            fcast_nc_size(&job->recipe.terms[i]->shape) > largest) {
            units = units_of(job, i);
            largest = fcast_nc_size(&job->recipe.terms[i]->shape);
        }
    return units;
}

static void convert_term(levels *job, int i) {
    const char *units = units_of(job, i);
    double offset;
    if (units && !fcast_units_convert(units, job->units, &job->recipe.factors[i], &offset))
        fcast_format(job->obstacle, sizeof job->obstacle, "its term %s is in %s, which is no %s",
                     job->recipe.terms[i]->name, units,
                     job->formula->kinds[i] == 'P' ? "pressure" : "length");
}

// Of a term's values. One that is too large to read for this is believed, and seems to have none.
static fcast_status summarise_term(const levels *job, int i, fcast_summary *found, fcast_error *error) {
    enum { MOST_VALUES = 1 << 22 };
    const fcast_nc_variable *term = job->recipe.terms[i];
    *found = (fcast_summary){0};
    if (fcast_nc_size(&term->shape) > MOST_VALUES)
        return FCAST_OK;
    double *values;
    FCAST_TRY(fcast_nc_read_values(job->dataset, term, NULL, &values, error));
    *found = fcast_summarise(values, fcast_nc_size(&term->shape));
    free(values);
    return FCAST_OK;
}

// Some models count sigma from 0 to 1. Taken as CF's, that would put the sea in the air.
static fcast_status orient_sigma(levels *job, int i, fcast_error *error) {
    const fcast_nc_variable *sigma = job->recipe.terms[i];
    fcast_summary found;
    FCAST_TRY(summarise_term(job, i, &found, error));
    if (found.count == 0 || found.min < 0 || found.max <= 0)
        return FCAST_OK;
    if (fcast_nc_column(job->dataset, sigma)->positive < 0 && !job->formula->transform)
        job->recipe.factors[i] = -1;
    else
        fcast_format(job->obstacle, sizeof job->obstacle,
                     "%s runs from %g to %g, where CF's runs from -1 to 0", sigma->name, found.min,
                     found.max);
    return FCAST_OK;
}

// So would a floor that is given by its height.
static fcast_status orient_floor(levels *job, int i, fcast_error *error) {
    fcast_summary found;
    FCAST_TRY(summarise_term(job, i, &found, error));
    if (found.count == 0 || found.min >= 0 || found.max > 0)
        return FCAST_OK;
    job->recipe.factors[i] *= -1;
    fcast_format(job->caveat, sizeof job->caveat,
                 "the depth of the floor, %s, is never positive, so it is taken to be the floor's height",
                 job->recipe.terms[i]->name);
    return FCAST_OK;
}

static void count_levels(levels *job, int i) {
    fcast_nc_recipe *recipe = &job->recipe;
    recipe->level = (fcast_nc_variable){.name = job->coordinate->name,
                                        .type = NC_DOUBLE,
                                        .shape = job->coordinate->shape,
                                        .origin = FCAST_NC_COUNTING};
    recipe->terms[i] = &recipe->level;
    recipe->factors[i] = 1;
    if (recipe->level.shape.rank != 1)
        fcast_format(job->obstacle, sizeof job->obstacle, "it is not a plain list of levels");
}

static fcast_status pair_coefficients(const levels *job, const fcast_nc_variable *term, fcast_error *error) {
    const fcast_nc_shape *own = &job->coordinate->shape, *other = &term->shape;
    if (own->rank != 1 || other->rank != 1 || own->lengths[0] != other->lengths[0] ||
        !fcast_is_one_of(fcast_nc_hint(job->dataset, term, "dimensions"), coefficient_dimensions) ||
        fcast_nc_leads(job->dataset, own->dimensions[0], other->dimensions[0]))
        return FCAST_OK;
    return fcast_nc_add_link(job->dataset, FCAST_NC_PAIRED, own, other, term, NULL, error);
}

static fcast_status prepare_terms(levels *job, fcast_error *error) {
    job->units = result_units(job);
    for (int i = 0; i < job->recipe.term_count; i++) {
        const char kind = job->formula->kinds[i];
        if (kind == 'K')
            count_levels(job, i);
        if (kind == 'K' || !job->recipe.terms[i])
            continue;
        FCAST_TRY(pair_coefficients(job, job->recipe.terms[i], error));
        if (kind == 'L' || kind == 'F' || kind == 'P')
            convert_term(job, i);
        if (kind == 'F')
            FCAST_TRY(orient_floor(job, i, error));
        else if (kind == 'S')
            FCAST_TRY(orient_sigma(job, i, error));
    }
    return FCAST_OK;
}

// ---- The coordinate ----

static fcast_status add_heights(levels *job, const fcast_nc_recipe *recipe, const fcast_nc_shape *shape,
                                const char *suffix, bool *any, fcast_error *error) {
    const char *own = job->coordinate->name, *leaf = fcast_leaf_name(own);
    const bool is_pressure = strchr(job->formula->kinds, 'P') != NULL;
    char name[FCAST_NC_PATH_BYTES], about[FCAST_NC_PATH_BYTES];
    fcast_format(name, sizeof name, "%.*s%s_%s%s", (int)(leaf - own), own, is_pressure ? "pressure" : "z",
                 leaf, suffix);
    fcast_format(about, sizeof about, "%s of the levels of %s",
                 is_pressure ? "pressure" : job->formula->result, leaf);
    const fcast_label label = {name, (char *)job->units, (char *)job->formula->result, about};
    fcast_nc_variable *added;
    FCAST_TRY(fcast_nc_add_coordinate(job->dataset, recipe, shape, &label, 'z', &added, error));
    if (!added)
        return FCAST_OK;
    *any = true;
    fcast_table_column *column = fcast_nc_column(job->dataset, added);
    column->positive = job->formula->positive;
    return job->caveat[0] ? fcast_attributes_set_text(&column->hints, FCAST_HINT_CAVEAT, job->caveat, error)
                          : FCAST_OK;
}

// Moves a shape from the cells' centres to their faces; false where the file has no such grid.
static bool stagger(const levels *job, const struct staggering *grid, fcast_nc_recipe *recipe,
                    fcast_nc_shape *shape) {
    recipe->is_staggered = true;
    for (int k = 0; k < 2; k++) {
        size_t faces, centres;
        if (!fcast_nc_resolve_dimension(job->dataset, job->coordinate, grid->faces[k], &recipe->faces[k],
                                        &faces) ||
            !fcast_nc_resolve_dimension(job->dataset, job->coordinate, grid->centres[k], &recipe->centres[k],
                                        &centres))
            return false;
        const int at = fcast_nc_place_of(shape, recipe->centres[k]);
        if (at < 0 || (faces != centres && faces + (k == 0) != centres))
            return false;
        shape->dimensions[at] = recipe->faces[k];
        shape->lengths[at] = faces;
    }
    return true;
}

static fcast_status add_all_heights(levels *job, fcast_error *error) {
    fcast_nc_shape shape;
    bool any = false;
    if (fcast_nc_recipe_shape(job->dataset, &job->recipe, &shape))
        FCAST_TRY(add_heights(job, &job->recipe, &shape, "", &any, error));
    for (size_t i = 0; i < sizeof staggerings / sizeof *staggerings; i++) {
        fcast_nc_recipe recipe = job->recipe;
        fcast_nc_shape faces = shape;
        if (!strchr(job->formula->kinds, 'K') && stagger(job, &staggerings[i], &recipe, &faces))
            FCAST_TRY(add_heights(job, &recipe, &faces, staggerings[i].suffix, &any, error));
    }
    if (!any) {
        fcast_format(job->obstacle, sizeof job->obstacle, "no variable has the dimensions of all its terms");
        return FCAST_OK;
    }
    // Neither the levels' own numbers nor the floor may pass for the height.
    fcast_nc_set_aside(job->dataset, job->coordinate);
    for (int i = 0; i < job->recipe.term_count; i++)
        if (job->recipe.terms[i] && job->recipe.terms[i] != &job->recipe.level)
            fcast_nc_set_aside(job->dataset, job->recipe.terms[i]);
    return FCAST_OK;
}

static fcast_status explain(const levels *job, fcast_error *error) {
    char *text =
        fcast_format_new("%s is a parametric coordinate, but %s; z is therefore the level's own number, "
                         "and no true height or pressure (--z %s accepts that)",
                         job->coordinate->name, job->obstacle, job->coordinate->name);
    fcast_attributes *hints = &fcast_nc_column(job->dataset, job->coordinate)->hints;
    const fcast_status status = text ? fcast_attributes_set_text(hints, FCAST_HINT_CAVEAT, text, error)
                                     : fcast_out_of_memory(error, "a message");
    free(text);
    return status;
}

static fcast_status compute(levels *job, fcast_error *error) {
    FCAST_TRY(find_formula(job, error));
    if (!job->obstacle[0])
        find_terms(job);
    if (!job->obstacle[0])
        FCAST_TRY(prepare_terms(job, error));
    return job->obstacle[0] ? FCAST_OK : add_all_heights(job, error);
}

static bool is_parametric(const fcast_label *label) {
    for (const fcast_level_formula *formula = fcast_level_formulas; formula->terms; formula++)
        if (fcast_is_one_of(label->standard_name, formula->standard_names))
            return true;
    return false;
}

static fcast_status consider(fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                             fcast_error *error) {
    levels job = {dataset, variable, .terms = fcast_nc_hint(dataset, variable, "formula_terms")};
    if (job.terms) {
        FCAST_TRY(compute(&job, error));
        return job.obstacle[0] ? explain(&job, error) : FCAST_OK;
    }
    bool parametric = is_parametric(&fcast_nc_column(dataset, variable)->label);
    for (size_t i = 0; i < sizeof implied_terms / sizeof *implied_terms; i++) {
        if (strcmp(fcast_leaf_name(variable->name), implied_terms[i].name) != 0)
            continue;
        job = (levels){dataset, variable, .terms = implied_terms[i].terms};
        parametric = true;
        FCAST_TRY(compute(&job, error));
        if (!job.obstacle[0])
            return FCAST_OK;
    }
    fcast_format(job.obstacle, sizeof job.obstacle, "it has no formula_terms");
    return parametric ? explain(&job, error) : FCAST_OK;
}

// A coordinate's bounds may have terms of their own, and are set aside. So are the terms of earlier levels,
// though such a term may be a coordinate too.
static bool is_level(const fcast_table_column *column) {
    return column->kind == FCAST_COLUMN_NUMBER ||
           (column->kind == FCAST_COLUMN_AUXILIARY && column->is_dimension);
}

fcast_status fcast_nc_find_levels(fcast_nc_dataset *dataset, fcast_error *error) {
    for (size_t i = 0; i < dataset->stored_count; i++)
        if (is_level(&dataset->table->columns[i]))
            FCAST_TRY(consider(dataset, &dataset->variables[i], error));
    return FCAST_OK;
}
