#include "io/read/adjusted.h"

#include "io/base/words.h"
#include "src/base/number.h"

#include <math.h>

// An adjustment matters from this share of the values' range on. Over a profile that is about the accuracy
// that Argo aims at: 2 dbar, or 0.005 in salinity.
#define MATERIAL_SHARE 1e-3

// The column whose name is `length` letters of the stem, then the middle, then the end.
static size_t find_spliced(const fcast_table *table, const char *stem, size_t length, const char *middle,
                           const char *end, size_t frame) {
    for (size_t i = 0; i < table->column_count; i++) {
        const char *name = table->columns[i].label.name;
        if (fcast_same_letters(name, stem, length) &&
            fcast_same_letters(name + length, middle, strlen(middle)) &&
            fcast_same_text(name + length + strlen(middle), end) && fcast_table_reaches(table, i, frame))
            return i;
    }
    return FCAST_NO_COLUMN;
}

fcast_twin fcast_find_twin(const fcast_table *table, size_t raw, size_t frame) {
    const char *name = table->columns[raw].label.name;
    size_t length = strlen(name);
    if (length > 3 && fcast_same_text(name + length - 3, "_QC"))
        length -= 3;
    const size_t adjusted = find_spliced(table, name, length, "_ADJUSTED", name + length, frame);
    if (adjusted == FCAST_NO_COLUMN)
        return (fcast_twin){0};
    const size_t group = (size_t)(fcast_leaf_name(name) - name);
    return (fcast_twin){true,
                        adjusted,
                        {find_spliced(table, name, length, "_DATA_MODE", "", frame),
                         find_spliced(table, name, group, "DATA_MODE", "", frame)}};
}

typedef struct data_modes {
    const double *own, *profile; // may be NULL
    double adjusted, delayed;    // the codes of A and D
} data_modes;

static data_modes modes_of(const fcast_twin *twin, fcast_loaded rows) {
    return (data_modes){twin->modes[0] == FCAST_NO_COLUMN ? NULL : rows.cells[twin->modes[0]],
                        twin->modes[1] == FCAST_NO_COLUMN ? NULL : rows.cells[twin->modes[1]],
                        fcast_text_code("A", 1), fcast_text_code("D", 1)};
}

static bool is_adjusted(const data_modes *modes, size_t row) {
    double mode = modes->own ? modes->own[row] : NAN;
    if (isnan(mode) && modes->profile)
        mode = modes->profile[row];
    return mode == modes->adjusted || mode == modes->delayed;
}

void fcast_take_adjusted(const fcast_twin *twin, fcast_loaded rows, double *raw) {
    const data_modes modes = modes_of(twin, rows);
    const double *adjusted = rows.cells[twin->adjusted];
    for (size_t row = 0; row < rows.count; row++)
        if (is_adjusted(&modes, row))
            raw[row] = adjusted[row];
}

// ---- What reading the raw values costs ----

// An Argo parameter has one flag. Any more are left out of this estimate.
typedef struct judged {
    const double *values, *flags; // NULL where there is no flag
    fcast_flag_rule rule;
} judged;

static judged judge(const fcast_table *table, fcast_loaded rows, const double *values,
                    const fcast_flag_list *flags) {
    judged made = {.values = values, .flags = flags->count > 0 ? rows.cells[flags->columns[0]] : NULL};
    if (made.flags)
        made.rule = fcast_flag_rule_of(table, flags->columns[0], false, made.flags, rows.count);
    return made;
}

static bool is_usable(const judged *column, size_t row) {
    return !isnan(column->values[row]) &&
           !(column->flags && fcast_flag_condemns(&column->rule, column->flags[row]));
}

typedef struct changes {
    size_t condemned, restored, corrected;
    double largest; // of the corrections
} changes;

static changes changes_of(const fcast_table *table, fcast_loaded rows, const fcast_raw_reading *reading) {
    const data_modes modes = modes_of(reading->twin, rows);
    const judged raw = judge(table, rows, reading->values, &reading->flags);
    const judged adjusted = judge(table, rows, rows.cells[reading->twin->adjusted], &reading->adjusted_flags);
    double low = INFINITY, high = -INFINITY;
    for (size_t row = 0; row < rows.count; row++)
        if ((raw.values[row] < low || raw.values[row] > high) && !rows.lost[row] && is_usable(&raw, row)) {
            low = fmin(low, raw.values[row]);
            high = fmax(high, raw.values[row]);
        }
    changes found = {0};
    for (size_t row = 0; row < rows.count; row++) {
        if (rows.lost[row] || !is_adjusted(&modes, row))
            continue;
        const bool before = is_usable(&raw, row), after = is_usable(&adjusted, row);
        const double shift = before && after ? fabs(adjusted.values[row] - raw.values[row]) : 0;
        found.condemned += before && !after;
        found.restored += after && !before;
        found.corrected += shift > 0 && shift > MATERIAL_SHARE * (high - low);
        found.largest = shift > found.largest ? shift : found.largest;
    }
    return found;
}

static void add_count(fcast_phrase *effects, const char *verb, size_t count, const char *name,
                      const char *rest) {
    char item[200];
    fcast_format(item, sizeof item, "%s %zu of %s%s", verb, count, name, rest);
    if (count > 0)
        fcast_phrase_add(effects, item);
}

static void add_corrections(fcast_phrase *effects, const changes *found, const char *name) {
    char amount[48];
    fcast_format(amount, sizeof amount, " by up to %.3g", found->largest);
    add_count(effects, "corrects", found->corrected, name, amount);
}

void fcast_warn_of_raw(const fcast_table *table, fcast_loaded rows, const fcast_raw_reading *variable,
                       const fcast_raw_reading *pressure) {
    const char *name = table->columns[variable->column].label.name;
    const changes own = changes_of(table, rows, variable);
    fcast_phrase effects = {0};
    add_count(&effects, "drops", own.condemned, "them", " that were later found bad");
    add_count(&effects, "restores", own.restored, "them", "");
    add_corrections(&effects, &own, "them");
    if (pressure) {
        const changes level = changes_of(table, rows, pressure);
        add_corrections(&effects, &level, table->columns[pressure->column].label.name);
    }
    if (effects.count > 0)
        fcast_warn(table->monitor, "%s in %s holds Argo's raw values; --adjusted %s", name, table->path,
                   effects.text);
}
