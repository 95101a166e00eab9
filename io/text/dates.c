#include "io/text/dates.h"

#include "io/base/words.h"
#include "src/base/number.h"
#include "src/data/dates.h"

#include <string.h>

enum {
    LONGEST_DATE = 64,
    HOUR = 3600,
    FIRST_SHORT_YEAR = 69 // as in POSIX: 69 is 1969, and 68 is 2068
};

// English, then German, French, Spanish, Italian, Dutch and Portuguese where they differ.
static const char *const months[12] = {
    "jan january januar janv janvier ene enero gen gennaio januari janeiro",
    "feb february februar févr février fév febrero febbraio februari fev fevereiro",
    "mar march mär märz mrz mars marzo mrt maart março",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio mei maio",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august août ago agosto augustus",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember déc décembre dic diciembre dicembre dezembro"};
static const char weekdays[] =
    "mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday";

// Abbreviations that several zones share, such as IST, are left out. CST is North America's.
static const struct {
    const char *names;
    double hours;
} zones[] = {{"UTC GMT UT", 0}, {"BST CET MEZ", 1},  {"CEST MESZ EET SAST", 2},
             {"EEST MSK", 3},   {"AWST HKT SGT", 8}, {"JST KST", 9},
             {"ACST", 9.5},     {"AEST", 10},        {"ACDT", 10.5},
             {"AEDT", 11},      {"NZST", 12},        {"NZDT", 13},
             {"EDT", -4},       {"EST CDT", -5},     {"CST MDT", -6},
             {"MST PDT", -7},   {"PST AKDT", -8},    {"AKST", -9},
             {"HST", -10}};

// ---- Pieces ----

static bool take(fcast_cell *text, const char *letters) {
    const bool found = text->at < text->end && *text->at && strchr(letters, *text->at);
    text->at += found;
    return found;
}

static void skip(fcast_cell *text, const char *letters) {
    while (take(text, letters))
        continue;
}

// Returns how many digits there were.
static int take_digits(fcast_cell *text, int most, int *number) {
    int digits = 0;
    for (*number = 0; digits < most && text->at < text->end && fcast_is_digit(*text->at); digits++)
        *number = *number * 10 + (*text->at++ - '0');
    return digits;
}

static bool take_word(fcast_cell *text, const char *list) {
    const char *end = text->at;
    while (end < text->end && ((unsigned)((*end | ' ') - 'a') < 26 || (unsigned char)*end >= 0x80))
        end++;
    const bool found = end > text->at && fcast_is_listed(text->at, (size_t)(end - text->at), list);
    text->at = found ? end : text->at;
    return found;
}

// ---- Zones and clocks ----

// "+2", "-05:00", "+0530", "+5.5".
static bool take_offset(fcast_cell *text, double *ahead) {
    fcast_cell rest = *text;
    skip(&rest, " ");
    const bool typographic = fcast_cell_starts_with(rest, "\u2212");
    rest.at += typographic ? strlen("\u2212") : 0;
    const bool behind = typographic || take(&rest, "-");
    if (!behind && !take(&rest, "+"))
        return false;
    skip(&rest, " ");
    int hours, part;
    const int digits = take_digits(&rest, 2, &hours);
    const bool is_decimal = take(&rest, ".");
    take(&rest, ":");
    const int more = take_digits(&rest, 2, &part);
    const int minutes = !is_decimal ? part : more == 1 ? part * 6 : part * 6 / 10;
    if (digits == 0 || hours > 14 || minutes > 59)
        return false;
    *ahead = (behind ? -1 : 1) * (hours * HOUR + minutes * 60);
    *text = rest;
    return true;
}

static bool take_named_zone(fcast_cell *text, double *ahead) {
    for (size_t i = 0; i < sizeof zones / sizeof *zones; i++)
        if (take_word(text, zones[i].names)) {
            *ahead = zones[i].hours * HOUR;
            take_offset(text, ahead);
            return true;
        }
    return false;
}

static void take_zone(fcast_cell *text, fcast_wall_clock *clock) {
    double ahead = 0;
    skip(text, " ");
    if (text->at == text->end || clock->has_zone)
        return;
    clock->has_zone = take_word(text, "Z") || take_offset(text, &ahead) || take_named_zone(text, &ahead);
    clock->seconds -= ahead;
    skip(text, " ");
    if (take_word(text, "UTC GMT")) // Go writes "+0000 UTC"
        skip(text, " ");
}

bool fcast_zone_in(const char *text, double *ahead) {
    for (size_t length; text && (length = fcast_next_word(&text)) > 0; text += length) {
        fcast_cell rest = {text, text + strlen(text), false};
        if (take_named_zone(&rest, ahead))
            return true;
    }
    return false;
}

bool fcast_cell_as_zone(fcast_cell cell, double *ahead) {
    fcast_wall_clock clock = {0};
    take_zone(&cell, &clock);
    *ahead = -clock.seconds;
    return clock.has_zone && cell.at == cell.end;
}

static double take_fraction(fcast_cell *text) {
    double fraction = 0, place = 0.1;
    for (int digit; take_digits(text, 1, &digit) > 0;) {
        fraction += place * digit;
        place /= 10;
    }
    return fraction;
}

// Hours alone, or digits without colons, are a time of day only after a date.
static bool take_clock(fcast_cell *text, bool after_date, fcast_wall_clock *clock) {
    int hour, minute, second;
    if (take_digits(text, 2, &hour) == 0)
        return false;
    const bool has_colon = take(text, after_date ? ":.h" : ":");
    const int minute_digits = take_digits(text, 2, &minute);
    take(text, ":");
    take_digits(text, 2, &second);
    const double fraction = take(text, ".,") ? take_fraction(text) : 0;
    skip(text, " ");
    const bool morning = fcast_cell_starts_with(*text, "am") || fcast_cell_starts_with(*text, "a.m.");
    const bool evening = fcast_cell_starts_with(*text, "pm") || fcast_cell_starts_with(*text, "p.m.");
    if (morning || evening) {
        text->at += text->at[1] == '.' ? strlen("a.m.") : strlen("am");
        if (hour > 12)
            return false;
        hour = hour % 12 + (evening ? 12 : 0);
    }
    clock->seconds = hour * HOUR + minute * 60 + second + fraction;
    clock->is_given = hour <= 24 && minute <= 59 && second <= 60 &&
                      (has_colon ? minute_digits > 0 : after_date || morning || evening);
    take_zone(text, clock);
    return clock->is_given;
}

fcast_wall_clock fcast_cell_as_clock(fcast_cell cell) {
    fcast_wall_clock clock = {0};
    return take_clock(&cell, false, &clock) && cell.at == cell.end ? clock : (fcast_wall_clock){0};
}

// ---- Dates ----

typedef struct date_part {
    int number;
    int digits; // 0 for a month's name
} date_part;

static bool take_part(fcast_cell *text, int most_digits, date_part *part) {
    part->digits = take_digits(text, most_digits, &part->number);
    if (part->digits > 0) {
        take_word(text, "st nd rd th");
        return true;
    }
    for (part->number = 1; part->number <= 12; part->number++)
        if (take_word(text, months[part->number - 1]))
            return true;
    return false;
}

static char take_separator(fcast_cell *text) {
    const char *first = text->at;
    take(text, "-/.,");
    skip(text, " ,");
    return (char)(text->at > first ? *first : '\0');
}

// Some clocks stand before the year: "Thu Jan 4 12:30:00 2024".
static bool take_parts(fcast_cell *text, date_part parts[3], fcast_cell_date *date) {
    if (!take_part(text, 4, &parts[0]))
        return false;
    date->separator = take_separator(text);
    if (!take_part(text, 2, &parts[1]))
        return false;
    const char second = take_separator(text);
    const bool is_named = parts[0].digits == 0 || parts[1].digits == 0;
    if (is_named && text->end - text->at > 2 && (text->at[1] == ':' || text->at[2] == ':') &&
        !take_clock(text, false, &date->clock))
        return false;
    if (!take_part(text, parts[0].digits == 4 ? 2 : 4, &parts[2]) || parts[2].digits == 0)
        return false;
    // Numbers alone need one separator throughout, or the T of "20240104T1230".
    const bool is_basic = parts[0].digits == 4 && !second && fcast_cell_starts_with(*text, "T");
    return is_named || (second == date->separator && (is_basic || (second && strchr("-/.", second))));
}

static bool is_day(date_part year, date_part month, date_part day, double *midnight) {
    const int century = year.digits == 4 ? 0 : year.number < FIRST_SHORT_YEAR ? 2000 : 1900;
    return (year.digits == 2 || year.digits == 4) && month.digits <= 2 && day.digits > 0 && day.digits <= 2 &&
           fcast_midnight_of(century + year.number, month.number, day.number, midnight);
}

static void read_in_each_order(const date_part parts[3], fcast_cell_date *date) {
    static const int places[FCAST_DATE_ORDERS][3] = {{2, 1, 0}, {2, 0, 1}, {0, 1, 2}}; // year, month, day
    int first = -1;
    for (int order = FCAST_DATE_ORDERS - 1; order >= 0; order--) {
        const int *at = places[order];
        if (is_day(parts[at[0]], parts[at[1]], parts[at[2]], &date->midnight[order])) {
            date->orders |= 1U << order;
            first = order;
        }
    }
    date->has_short_year = parts[0].digits != 4 && parts[2].digits != 4;
    // A month's name, or a whole year in front, fixes the order whatever the column's other dates have.
    if (first < 0 || (parts[0].digits != 4 && parts[0].digits != 0 && parts[1].digits != 0))
        return;
    for (int order = 0; order < FCAST_DATE_ORDERS; order++)
        if (!(date->orders >> order & 1U))
            date->midnight[order] = date->midnight[first];
    date->orders = FCAST_ANY_ORDER;
    date->is_fixed = true;
}

fcast_cell_date fcast_cell_as_date(fcast_cell cell) {
    const fcast_cell_date none = {0};
    fcast_cell_date date = none;
    date_part parts[3];
    if (fcast_cell_length(cell) < strlen("4.1.24") || fcast_cell_length(cell) > LONGEST_DATE)
        return none;
    if (take_word(&cell, weekdays))
        skip(&cell, " ,.");
    if (!take_parts(&cell, parts, &date))
        return none;
    const char *after_date = cell.at;
    skip(&cell, " ,");
    take(&cell, "T_:");
    if (cell.at < cell.end && fcast_is_digit(*cell.at) &&
        (cell.at == after_date || date.clock.is_given || !take_clock(&cell, true, &date.clock)))
        return none;
    take_zone(&cell, &date.clock);
    if (cell.at == cell.end)
        read_in_each_order(parts, &date);
    return date;
}

unsigned fcast_orders_in(const char *text) {
    static const char *const patterns[FCAST_DATE_ORDERS] = {
        "dd/mm dd.mm dd-mm dd_mm ddmm d/m/y d.m.y d-m-y day/mon tt.mm jj/mm dmy",
        "mm/dd/ mm.dd. mm-dd- mm_dd_ mmddy m/d/y m-d-y mon/day month/day mdy",
        "yy/mm yy.mm yy-mm yy_mm yymm y/m/d y-m-d ymd"};
    for (int order = FCAST_DATE_ORDERS - 1; order >= 0; order--)
        if (fcast_mentions(text, patterns[order]))
            return 1U << order;
    return FCAST_ANY_ORDER;
}
