#include "io/read/quality.h"

#include "io/base/words.h"
#include "src/base/number.h"

#include <math.h>

// ---- Finding flags ----

static const char flag_words[] =
    "qc qf flag flags qcflag qflag quality wodflag wodprofileflag origflag preqc";
// The World Ocean Database's flags of whole profiles, and those in each originator's own scheme.
static const char advisory_words[] = "wodprofileflag origflag";
// What a flag's name may add to that of its subject.
static const char affix_words[] = "qc qf flag flags qcflag qflag quality wodflag preqc control marker code "
                                  "qartod agg aggregate rollup primary summary w woce seadatanet";

bool fcast_is_flag(const fcast_table_column *column) {
    return fcast_table_hint(column, "flag_meanings") || fcast_table_hint(column, "flag_values") ||
           fcast_table_hint(column, "flag_masks") || fcast_mentions(column->label.standard_name, "_flag") ||
           (fcast_has_word(column->label.name, flag_words) &&
            !fcast_mentions(column->label.name, "air_quality water_quality"));
}

static bool is_affix(const char *text) {
    return fcast_has_only_words(text, affix_words) && fcast_has_word(text, flag_words);
}

// TEMP_QC, qc_temp, qartod_temp_flag and QualityMarker/temp are all named after temp.
static bool is_named_after(const char *flag, const char *subject) {
    const char *leaf = fcast_leaf_name(subject);
    const size_t group = (size_t)(leaf - subject), length = strlen(leaf);
    const char *name = strncmp(flag, subject, group) == 0 ? flag + group : flag;
    for (const char *at = name; length > 0 && *at; at++) {
        char rest[128];
        if (fcast_same_letters(at, leaf, length) &&
            fcast_format(rest, sizeof rest, "%.*s %s", (int)(at - name), name, at + length) <
                (int)sizeof rest &&
            is_affix(rest))
            return true;
    }
    return false;
}

static bool is_own_flag(const char *name, const char *subject, bool horizontal) {
    return is_named_after(name, subject) || (horizontal && is_named_after(name, "position"));
}

fcast_flag_list fcast_find_flags(const fcast_table *table, size_t column, size_t frame, bool horizontal) {
    const char *subject = table->columns[column].label.name;
    fcast_flag_list flags = {0};
    for (size_t i = 0; i < table->column_count && flags.count < FCAST_MAX_FLAGS; i++)
        if (is_own_flag(table->columns[i].label.name, subject, horizontal) &&
            fcast_table_reaches(table, i, frame))
            flags.columns[flags.count++] = i;
    // Files often link a neighbour's flag by mistake, so one of the subject's own displaces those.
    const bool has_own = flags.count > 0;
    const char *linked = fcast_table_hint(&table->columns[column], "ancillary_variables");
    for (size_t i = 0; linked && i < table->column_count && flags.count < FCAST_MAX_FLAGS; i++) {
        const char *name = table->columns[i].label.name;
        if (i != column && fcast_is_one_of(name, linked) && fcast_is_flag(&table->columns[i]) &&
            !fcast_has_word(name, advisory_words) && !is_own_flag(name, subject, horizontal) &&
            (!has_own || fcast_mentions(name, fcast_leaf_name(subject))) &&
            fcast_table_reaches(table, i, frame))
            flags.columns[flags.count++] = i;
    }
    return flags;
}

void fcast_note_stray_flags(const fcast_table *table, size_t variable) {
    for (size_t i = 0; i < table->column_count; i++) {
        const char *name = table->columns[i].label.name;
        if (i != variable && is_affix(name) && fcast_table_reaches(table, i, variable))
            fcast_note(table->monitor,
                       "quality: nothing ties %s to %s, so it is not applied; --where '%s==VALUE' does that",
                       name, table->columns[variable].label.name, name);
    }
}

// ---- Declared meanings ----

typedef enum verdict { UNKNOWN, GOOD, UNCHECKED, ESTIMATED, BAD } verdict;

static verdict verdict_of(const char *meaning) {
    if (fcast_mentions(meaning, "no_problem no_error no_fail no_issue no_known"))
        return GOOD;
    if (fcast_mentions(meaning, "not_good no_good not_valid not_accept not_ok not_pass") ||
        fcast_has_word(meaning,
                       "bad fail failed failure suspect suspicious questionable doubtful dubious missing "
                       "invalid reject rejected erroneous error wrong spike outlier poor unusable"))
        return BAD;
    if (fcast_has_word(meaning, "unchecked unevaluated untested unassessed unqualified noqc") ||
        fcast_has_only_words(meaning, "unknown quality none raw data value") ||
        (fcast_has_word(meaning, "no not") &&
         fcast_has_word(meaning,
                        "qc flag evaluated checked applied performed assessed tested control controlled")))
        return UNCHECKED;
    if (fcast_has_word(meaning, "interpolated estimated extrapolated"))
        return ESTIMATED;
    if (fcast_has_word(meaning,
                       "good pass passed accepted acceptable ok okay valid correct nominal normal best "
                       "excellent changed modified corrected adjusted despiked replicate manual"))
        return GOOD;
    return UNKNOWN;
}

// Copies the next item of a list, with underscores for its spaces; false at the end.
static bool next_item(const char **at, const char *separators, char item[256]) {
    *at += strspn(*at, " ,\t\n");
    const size_t length = strcspn(*at, separators), kept = length < 255 ? length : 255;
    memcpy(item, *at, kept);
    item[kept] = '\0';
    for (char *space = item; (space = strchr(space, ' '));)
        *space = '_';
    *at += length;
    return length > 0;
}

typedef struct legend {
    double values[FCAST_MAX_FLAG_VALUES];
    verdict verdicts[FCAST_MAX_FLAG_VALUES];
    size_t value_count, meaning_count;
    bool has_good, has_bad;
} legend;

static legend legend_of(const char *values, const char *meanings) {
    legend made = {0};
    char item[256];
    while (values && made.value_count < FCAST_MAX_FLAG_VALUES && next_item(&values, " ,\t\n", item)) {
        double *value = &made.values[made.value_count++];
        if (fcast_numbers_in(item, value, 1) == 0)
            *value = fcast_text_code(item, strlen(item));
    }
    const char *separators = meanings && strchr(meanings, ',') ? "," : " \t\n";
    while (meanings && made.meaning_count < FCAST_MAX_FLAG_VALUES && next_item(&meanings, separators, item)) {
        const verdict found = made.verdicts[made.meaning_count++] = verdict_of(item);
        made.has_good |= found == GOOD;
        made.has_bad |= found == BAD;
    }
    return made;
}

// A flag of characters may declare their ASCII codes: 49 for '1'.
static void read_as_characters(legend *key) {
    for (size_t i = 0; i < key->value_count; i++)
        if (!(key->values[i] >= ' ' && key->values[i] <= '~'))
            return;
    for (size_t i = 0; i < key->value_count; i++)
        key->values[i] = fcast_text_code((const char[]){(char)key->values[i]}, 1);
}

// The World Ocean Database keeps the meanings in a variable that flag_definitions names.
static const fcast_table_column *defining_column(const fcast_table *table, const fcast_table_column *flag) {
    const char *name = fcast_table_hint(flag, "flag_definitions");
    for (size_t i = 0; name && i < table->column_count; i++)
        if (strcmp(table->columns[i].label.name, name) == 0)
            return &table->columns[i];
    return flag;
}

static uint64_t bits_of(double number) {
    return fabs(number) < 0x1p63 ? (uint64_t)(int64_t)number : UINT64_C(1) << 63U;
}

// A signed type and an unsigned one spell the same bits differently.
static uint64_t bits_in(fcast_storage storage) {
    if (storage == FCAST_INT8 || storage == FCAST_UINT8)
        return UINT8_MAX;
    if (storage == FCAST_INT16 || storage == FCAST_UINT16)
        return UINT16_MAX;
    return storage == FCAST_INT32 || storage == FCAST_UINT32 ? UINT32_MAX : UINT64_MAX;
}

static bool has_good_state(const legend *masks, double mask) {
    for (size_t i = 0; i < masks->value_count && i < masks->meaning_count; i++)
        if (masks->values[i] == mask && masks->verdicts[i] == GOOD)
            return true;
    return false;
}

// Each bit of a quality flag is a failed test; those of a mere status flag must say that they are. With
// flag_values, a meaning holds where the bits under its mask equal its value.
static fcast_flag_rule rule_of_masks(const fcast_table_column *flag, const legend *masks,
                                     const legend *states, bool of_coordinate) {
    const bool tests = fcast_has_word(flag->label.name, "qc quality") ||
                       fcast_mentions(flag->label.standard_name, "quality_flag");
    const bool paired = masks->meaning_count == masks->value_count;
    const bool has_states = states->value_count == masks->value_count;
    fcast_flag_rule rule = {.basis = "its declared masks", .is_bits = true};
    for (size_t i = 0; i < masks->value_count; i++) {
        const uint64_t mask = bits_of(masks->values[i]) & bits_in(flag->storage);
        const uint64_t bits = has_states ? bits_of(states->values[i]) & bits_in(flag->storage) : mask;
        const verdict found = paired ? masks->verdicts[i] : UNKNOWN;
        const bool is_fault = (tests && bits != 0) || has_good_state(masks, masks->values[i]);
        if (found != BAD && !(found == ESTIMATED && !of_coordinate) && !(found == UNKNOWN && is_fault))
            continue;
        if (!has_states || (bits == mask && (mask & (mask - 1)) == 0)) {
            rule.bad_bits |= mask;
        } else {
            rule.bad_patterns[rule.pattern_count].mask = mask;
            rule.bad_patterns[rule.pattern_count++].bits = bits;
        }
    }
    return rule;
}

// Beside a meaning that is plainly good, one that is not understood names some fault.
static fcast_flag_rule rule_of_meanings(const legend *key, bool of_coordinate) {
    fcast_flag_rule rule = {.basis = "its declared meanings", .lists_bad = !key->has_good};
    for (size_t i = 0; i < key->value_count && i < key->meaning_count; i++) {
        const verdict found = key->verdicts[i];
        const bool passes = found == GOOD || found == UNCHECKED || (found == ESTIMATED && of_coordinate);
        if (rule.lists_bad ? found == BAD : passes)
            rule.values[rule.count++] = key->values[i];
    }
    return rule;
}

// ---- Conventions ----

typedef struct convention {
    const char *basis;
    const char *in_name;             // parts of the flag's name
    const char *in_attributes;       // words of the flag's attributes, or of the file's
    const char *passing, *estimated; // digits
} convention;

enum { QARTOD, WOD, WOCE, ARGO, ARM, NCEP, CONVENTIONS };

static const convention conventions[CONVENTIONS] = {
    [QARTOD] = {"the QARTOD convention", "qartod", "qartod", "12", ""},
    [WOD] = {"the WOD convention", "wodflag", "wod", "0", ""},
    [WOCE] = {"the WOCE convention", "woce _flag_w", "woce wocectd wocebottle cchdo whp", "0267", ""},
    [ARGO] = {"the Argo convention", NULL, "argo oceansites ego imos", "0125", "8"},
    [ARM] = {"the ARM convention", NULL, "datastream", "0", ""},
    [NCEP] = {"the NCEP convention", "QualityMarker/ PreQC/", NULL, "0123", ""}};

// What the flag says of itself comes before what the file says.
static const convention *convention_of(const fcast_table *table, const fcast_table_column *flag) {
    if (fcast_table_hint(flag, "bit_1_description") ||
        fcast_same_text(fcast_table_hint(flag, "flag_method"), "bit"))
        return &conventions[ARM];
    for (size_t i = 0; i < CONVENTIONS; i++)
        if (fcast_mentions(flag->label.name, conventions[i].in_name))
            return &conventions[i];
    const char *const clues[] = {fcast_table_hint(flag, "conventions"), flag->label.long_name,
                                 table->conventions};
    for (size_t k = 0; k < sizeof clues / sizeof *clues; k++)
        for (size_t i = 0; i < CONVENTIONS; i++)
            if (fcast_has_word(clues[k], conventions[i].in_attributes))
                return &conventions[i];
    return table->conventions && strstr(table->conventions, "World Ocean Database") ? &conventions[WOD]
                                                                                    : NULL;
}

static void add_digits(fcast_flag_rule *rule, const char *digits) {
    for (; *digits; digits++)
        rule->values[rule->count++] = *digits - '0';
}

static fcast_flag_rule rule_of_convention(const convention *known, bool of_coordinate) {
    fcast_flag_rule rule = {.basis = known->basis};
    add_digits(&rule, known->passing);
    add_digits(&rule, of_coordinate ? known->estimated : "");
    return rule;
}

// 3, 4 and 9 are bad in nearly every scheme of single digits. Anything else may be a score.
static fcast_flag_rule guessed_rule(const double *cells, size_t count) {
    fcast_flag_rule rule = {.lists_bad = true, .is_guess = true};
    for (size_t i = 0; i < count; i++)
        if (!isnan(cells[i]) && !(cells[i] >= 0 && cells[i] <= 9 && cells[i] == floor(cells[i])))
            return rule;
    add_digits(&rule, "349");
    return rule;
}

fcast_flag_rule fcast_flag_rule_of(const fcast_table *table, size_t flag, bool of_coordinate,
                                   const double *cells, size_t count) {
    const fcast_table_column *column = &table->columns[flag], *defining = defining_column(table, column);
    const char *meanings = fcast_table_hint(defining, "flag_meanings");
    const char *masks = fcast_table_hint(defining, "flag_masks");
    legend key = legend_of(fcast_table_hint(defining, "flag_values"), meanings);
    if (masks) {
        const legend fields = legend_of(masks, meanings);
        return rule_of_masks(column, &fields, &key, of_coordinate);
    }
    if (column->kind == FCAST_COLUMN_TEXT)
        read_as_characters(&key);
    if (key.meaning_count > 0 && key.meaning_count == key.value_count)
        return rule_of_meanings(&key, of_coordinate);
    // Files that skip the unused 6 and 7 among the meanings still start as Argo's table does.
    if (key.meaning_count > 4 && key.verdicts[0] == UNCHECKED && key.verdicts[2] == GOOD &&
        key.verdicts[4] == BAD && key.verdicts[1] == GOOD)
        return rule_of_convention(&conventions[ARGO], of_coordinate);
    const convention *known = convention_of(table, column);
    return known ? rule_of_convention(known, of_coordinate) : guessed_rule(cells, count);
}

// ---- Applying a rule ----

bool fcast_flag_condemns(const fcast_flag_rule *rule, double cell) {
    if (isnan(cell))
        return false;
    for (size_t i = 0; i < rule->pattern_count; i++)
        if ((bits_of(cell) & rule->bad_patterns[i].mask) == rule->bad_patterns[i].bits)
            return true;
    if (rule->is_bits)
        return (bits_of(cell) & rule->bad_bits) != 0;
    for (size_t i = 0; i < rule->count; i++)
        if (cell == rule->values[i])
            return rule->lists_bad;
    return !rule->lists_bad;
}

static fcast_phrase bad_bits_of(const fcast_flag_rule *rule) {
    fcast_phrase bits = {0};
    char item[64];
    fcast_format(item, sizeof item, "the bits 0x%llx", (unsigned long long)rule->bad_bits);
    if (rule->bad_bits != 0 || rule->pattern_count == 0)
        fcast_phrase_add(&bits, item);
    for (size_t i = 0; i < rule->pattern_count; i++) {
        fcast_format(item, sizeof item, "0x%llx under the mask 0x%llx",
                     (unsigned long long)rule->bad_patterns[i].bits,
                     (unsigned long long)rule->bad_patterns[i].mask);
        fcast_phrase_add(&bits, item);
    }
    return bits;
}

void fcast_announce_flag(const fcast_table *table, size_t flag, const fcast_flag_rule *rule) {
    const char *name = table->columns[flag].label.name;
    fcast_phrase values = {0};
    for (size_t i = 0; i < rule->count; i++)
        fcast_phrase_add(&values, rule->values[i] <= FCAST_TEXT_CODE_MAX
                                      ? "a letter"
                                      : fcast_double_text(rule->values[i]).text);
    if (rule->is_bits)
        fcast_note(table->monitor, "quality: %s drops %s, by %s (--qc all keeps everything)", name,
                   bad_bits_of(rule).text, rule->basis);
    else if (rule->lists_bad && rule->count == 0)
        fcast_warn(
            table->monitor,
            "nothing says which values of %s are bad, so it is not applied; choose with --where '%s==VALUE'",
            name, name);
    else if (rule->is_guess)
        fcast_warn(table->monitor,
                   "nothing says what the flags in %s mean, so %s are taken as bad; to choose for yourself, "
                   "give --qc all --where '%s==VALUE'",
                   name, values.text, name);
    else
        fcast_note(table->monitor, "quality: %s %s %s, by %s (--qc all keeps everything)", name,
                   rule->lists_bad ? "drops" : "keeps", values.text, rule->basis);
}
