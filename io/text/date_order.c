#include "io/text/date_order.h"

#include <math.h>

enum {
    DAY_FIRST = 1U << FCAST_DAY_FIRST,
    MONTH_FIRST = 1U << FCAST_MONTH_FIRST,
    YEAR_FIRST = 1U << FCAST_YEAR_FIRST
};

// What the dates that were read have in common.
typedef struct evidence {
    unsigned orders;
    double first[FCAST_DATE_ORDERS], last[FCAST_DATE_ORDERS];
    size_t dates, open_dates; // the latter have forms that do not fix the order
    bool has_short_year;
    char separator;
    fcast_cell_text example; // of a date that changes if its day and month are exchanged
} evidence;

fcast_status fcast_asked_date_orders(const fcast_read_options *options, unsigned *orders,
                                     fcast_error *error) {
    const char *asked = options ? options->date_order : NULL;
    *orders = !asked                              ? FCAST_ANY_ORDER
              : strcmp(asked, "day-first") == 0   ? DAY_FIRST
              : strcmp(asked, "month-first") == 0 ? MONTH_FIRST
                                                  : 0;
    return *orders ? FCAST_OK
                   : fcast_fail(error, FCAST_ERROR_ARGUMENT,
                                "--dates takes day-first or month-first, not '%s'", asked);
}

static bool is_single(unsigned orders) {
    return (orders & (orders - 1)) == 0;
}

// A date that fits none of the orders so far is a fault, which is reported when its row is loaded.
static void weigh(evidence *found, fcast_cell cell) {
    const fcast_cell_date date = fcast_cell_as_date(cell);
    if (!(date.orders & found->orders))
        return;
    found->orders &= date.orders;
    found->has_short_year |= date.has_short_year;
    found->separator = date.separator;
    for (int order = 0; order < FCAST_DATE_ORDERS; order++) {
        found->first[order] = fmin(found->dates ? found->first[order] : NAN, date.midnight[order]);
        found->last[order] = fmax(found->dates ? found->last[order] : NAN, date.midnight[order]);
    }
    found->dates++;
    found->open_dates += !date.is_fixed;
    if (!found->example.text[0] && date.midnight[FCAST_DAY_FIRST] != date.midnight[FCAST_MONTH_FIRST])
        found->example = fcast_cell_as_text(cell);
}

// A column that starts with so many dates of fixed form, as ISO's are, is not read twice. An open date
// further down is then refused.
static fcast_status gather(fcast_text_reader *reader, size_t cell, evidence *found, fcast_error *error) {
    enum { ENOUGH_FIXED_DATES = 200 };
    const fcast_record *record = &reader->source.record;
    FCAST_TRY(fcast_text_seek(&reader->source, reader->layout.delimiter, reader->layout.first_line, error));
    while (record->count > 0 && !is_single(found->orders) &&
           (found->open_dates > 0 || found->dates < ENOUGH_FIXED_DATES)) {
        if (!record->is_comment && cell < record->count)
            weigh(found, record->cells[cell]);
        FCAST_TRY(fcast_text_next(&reader->source, error));
    }
    return FCAST_OK;
}

static double span_in(const evidence *found, fcast_date_order order) {
    return found->last[order] - found->first[order];
}

// Few write a short year first, unless with dashes. Where they do, the last number is the one that moves.
static fcast_date_order place_short_year(const fcast_table *table, const char *name, const evidence *found,
                                         fcast_date_order order) {
    const bool is_first = span_in(found, FCAST_YEAR_FIRST) < span_in(found, order);
    if (is_first || found->separator == '-')
        fcast_warn(table->monitor, "%s: the year of two digits in %s is taken to come %s; if it does not, %s",
                   table->path, name, is_first ? "first" : "last",
                   is_first ? "give --dates day-first or --dates month-first"
                            : "add (yy-mm-dd) to the heading");
    return is_first ? FCAST_YEAR_FIRST : order;
}

static fcast_status leave_open(const fcast_table *table, const char *name, const evidence *found,
                               bool is_optional, fcast_error *error) {
    fcast_error open;
    fcast_set_error(
        &open, FCAST_ERROR_INPUT,
        "%s: in %s, day and month cannot be told apart, as in '%.40s'%s; give --dates day-first or "
        "--dates month-first",
        table->path, name, found->example.text, is_optional ? ", so its dates are left missing" : "");
    if (!is_optional)
        return fcast_fail(error, open.status, "%s", open.message);
    fcast_warn(table->monitor, "%s", open.message);
    return FCAST_OK;
}

fcast_status fcast_settle_date_order(fcast_table *table, size_t column, fcast_error *error) {
    fcast_recipe *recipe = fcast_recipe_of(table, column);
    const char *name = table->columns[column].label.name;
    evidence found = {0};
    FCAST_TRY(fcast_asked_date_orders(table->options, &found.orders, error));
    if (found.orders == FCAST_ANY_ORDER)
        found.orders = recipe->orders;
    FCAST_TRY(gather(table->state, column, &found, error));
    recipe->has_order = true;
    recipe->is_all_fixed = found.open_dates == 0 && !is_single(found.orders);
    recipe->order = found.orders & DAY_FIRST     ? FCAST_DAY_FIRST
                    : found.orders & MONTH_FIRST ? FCAST_MONTH_FIRST
                                                 : FCAST_YEAR_FIRST;
    if (found.has_short_year)
        fcast_note(table->monitor, "%s: years of two digits in %s are taken to lie from 1969 to 2068",
                   table->path, name);
    if (found.open_dates == 0 || is_single(found.orders))
        return FCAST_OK;
    if (found.orders & YEAR_FIRST)
        recipe->order = place_short_year(table, name, &found, recipe->order);
    if (recipe->order != FCAST_DAY_FIRST || !(found.orders & MONTH_FIRST) || !found.example.text[0])
        return FCAST_OK;
    if (found.separator == '.') { // those who put the month first do not write dots
        fcast_warn(table->monitor,
                   "%s: in %s, '%.40s' is read with the day before the month, as is usual with dots; --dates "
                   "day-first or --dates month-first settles it",
                   table->path, name, found.example.text);
        return FCAST_OK;
    }
    recipe->order = FCAST_DATE_ORDERS;
    return leave_open(table, name, &found, recipe->is_optional, error);
}
