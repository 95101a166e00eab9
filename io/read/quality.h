// Quality flags: which columns vouch for another, and which of their values condemn it.
#ifndef FCAST_IO_READ_QUALITY_H
#define FCAST_IO_READ_QUALITY_H

#include "io/base/table.h"

enum { FCAST_MAX_FLAGS = 16, FCAST_MAX_FLAG_VALUES = 64 }; // for one column, and for one flag

bool fcast_is_flag(const fcast_table_column *column);

typedef struct fcast_flag_list {
    size_t columns[FCAST_MAX_FLAGS];
    size_t count;
} fcast_flag_list;

// The flags of a column that reach the frame. A horizontal coordinate also has the position's.
fcast_flag_list fcast_find_flags(const fcast_table *table, size_t column, size_t frame, bool horizontal);

// For a variable without flags: says that a column called just "flag" or "qc" is not applied.
void fcast_note_stray_flags(const fcast_table *table, size_t variable);

typedef struct fcast_flag_rule {
    const char *basis; // for people: "the Argo convention"
    // Either a flag is a set of bits, of which some condemn, as do some patterns under a mask,
    bool is_bits;
    uint64_t bad_bits;
    struct {
        uint64_t mask, bits;
    } bad_patterns[FCAST_MAX_FLAG_VALUES];
    size_t pattern_count;
    // or the listed values are the only ones that pass, or the only ones that fail.
    bool lists_bad;
    double values[2 * FCAST_MAX_FLAG_VALUES];
    size_t count;
    bool is_guess; // nothing says which convention the flag follows
} fcast_flag_rule;

// `cells` are the flag's loaded values. An estimate is good enough for a coordinate, but is no measurement.
fcast_flag_rule fcast_flag_rule_of(const fcast_table *table, size_t flag, bool of_coordinate,
                                   const double *cells, size_t count);

// A missing flag condemns nothing.
bool fcast_flag_condemns(const fcast_flag_rule *rule, double cell);

// Says what a flag is taken to mean.
void fcast_announce_flag(const fcast_table *table, size_t flag, const fcast_flag_rule *rule);

#endif
