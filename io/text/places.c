#include "io/text/places.h"

#include "io/base/words.h"
#include "src/base/number.h"

#include <math.h>
#include <string.h>

enum { LONGEST_ANGLE = 40 };

static bool take(fcast_cell *text, const char *start) {
    if (!fcast_cell_starts_with(*text, start))
        return false;
    for (text->at += strlen(start); text->at < text->end && *text->at == ' ';)
        text->at++;
    return true;
}

static bool take_any(fcast_cell *text, const char *const *starts) {
    while (*starts && !take(text, *starts))
        starts++;
    return *starts != NULL;
}

// ---- Angles ----

char fcast_cell_as_hemisphere(fcast_cell cell) {
    const bool listed = fcast_is_listed(cell.at, fcast_cell_length(cell), "N S E W north south east west");
    return (char)(listed ? *cell.at & ~' ' : '\0');
}

static char take_hemisphere(fcast_cell *text) {
    static const char *const names[] = {"north", "south", "east", "west", "N", "S", "E", "W", NULL};
    const char *first = text->at;
    return (char)(take_any(text, names) ? *first & ~' ' : '\0');
}

// Without a sign or an exponent, since E is the east; with either decimal mark.
static bool take_amount(fcast_cell *text, double *amount) {
    char digits[LONGEST_ANGLE], *out = digits;
    for (; text->at < text->end && (fcast_is_digit(*text->at) || *text->at == '.' || *text->at == ','); out++)
        *out = (char)(*text->at++ == ',' ? '.' : text->at[-1]);
    take(text, "");
    return out > digits && fcast_scan_number(digits, out, amount) == out;
}

bool fcast_cell_as_angle(fcast_cell cell, fcast_cell_angle *angle) {
    // In UTF-8, and then in Windows-1252.
    static const char *const marks[3][9] = {{"°", "º", "˚", "deg", "d", "\xb0", "\xba", NULL},
                                            {"'", "′", "’", "´", "min", "m", "\x92", "\xb4", NULL},
                                            {"\"\"", "\"", "''", "″", "”", "’’", "′′", "\x94", NULL}};
    *angle = (fcast_cell_angle){0};
    if (fcast_cell_length(cell) > LONGEST_ANGLE)
        return false;
    angle->hemisphere = take_hemisphere(&cell);
    const bool minus = take(&cell, "-") || take(&cell, "\u2212");
    take(&cell, "+");
    int parts = 0;
    bool has_dash = false;
    for (double amount = 0, share = 1; parts < 3 && fcast_cell_has_digit(cell); parts++) {
        const bool follows_fraction = amount != floor(amount);
        if (follows_fraction || !take_amount(&cell, &amount) || amount > (parts == 0 ? 360 : 60))
            return false;
        angle->degrees += amount / share;
        share *= 60;
        if (take_any(&cell, marks[parts]))
            angle->is_marked = true;
        else if (fcast_cell_has_digit(cell) && !take(&cell, ":"))
            has_dash |= take(&cell, "-");
    }
    if (!angle->hemisphere)
        angle->hemisphere = take_hemisphere(&cell);
    if (minus || angle->hemisphere == 'S' || angle->hemisphere == 'W')
        angle->degrees = -angle->degrees;
    if (has_dash && parts < 3 && !angle->hemisphere) // "33-34" is a range
        return false;
    return parts > 0 && cell.at == cell.end && !(minus && angle->hemisphere == 'N');
}

// ---- Points ----

static bool take_number(fcast_cell *text, double *number) {
    const char *after = fcast_scan_number(text->at, text->end, number);
    if (!after)
        return take(text, "nan");
    text->at = after;
    return take(text, "");
}

bool fcast_cell_as_point(fcast_cell cell, fcast_cell_point *point) {
    *point = (fcast_cell_point){.at = {NAN, NAN, NAN, NAN}};
    if (take(&cell, "SRID=") && !(take_number(&cell, &point->srid) && take(&cell, ";")))
        return false;
    const bool is_multiple = take(&cell, "MULTI"); // GIS layers often wrap each single point so
    if (!take(&cell, "POINT"))
        return false;
    const bool has_z = take(&cell, "Z"), has_measure = take(&cell, "M");
    if (take(&cell, "EMPTY"))
        return cell.at == cell.end;
    if (!take(&cell, "("))
        return false;
    const bool is_nested = is_multiple && take(&cell, "(");
    int count = 0;
    while (count < 4 && take_number(&cell, &point->at[count == 2 && has_measure && !has_z ? 3 : count]))
        count++;
    return count >= 2 && take(&cell, ")") && (!is_nested || take(&cell, ")")) && cell.at == cell.end;
}

// A heading such as "15N" is an isotope, so an angle needs more than its letter.
size_t fcast_cell_coordinates(fcast_cell cell) {
    fcast_cell_angle angle;
    fcast_cell_point point;
    const char *sign = cell.at; // a letter or a mark, without which it is neither
    while (sign < cell.end && (unsigned char)*sign < 'A' && *sign != '\'')
        sign++;
    if (sign == cell.end)
        return 0;
    if (fcast_cell_as_point(cell, &point))
        return 2;
    return fcast_cell_as_angle(cell, &angle) &&
           (angle.is_marked || (angle.hemisphere && angle.degrees != floor(angle.degrees)));
}
