#include "io/text/cells.h"

#include "io/base/utf8.h"
#include "io/base/words.h"
#include "src/base/number.h"

#include <math.h>
#include <string.h>

enum { LONGEST_NUMBER = 64, LONGEST_MISSING_WORD = 16 };

static const char missing_words[] =
    "NA N/A N.A. NaN +NaN -NaN -nan(ind) 1.#QNAN -1.#IND inf +inf -inf infinity -infinity null (null) none "
    "nil "
    "missing miss nodata nd n.d. unknown <NA> NaT \\N - -- --- . .. ? * \u2013 \u2014 \x96 \x97 "
    "#N/A #NV #NUM! #DIV/0! #VALUE! #REF! #NAME? #NULL!";

// No-break, narrow and ideographic spaces, and a byte-order mark in the middle of joined files.
static const char *const wide_blanks[] = {"\u00a0", "\u202f",        "\u2009", "\u3000",
                                          "\u200b", FCAST_UTF8_MARK, NULL};
static const char *const minus_signs[] = {"-", "\u2212", "\u2013", "\x96", NULL};
static const char *const thousands_marks[] = {" ", "'", "\u00a0", "\u202f", "\u2009", "\u2019", "\xa0", NULL};

// The length of the listed string that the cell starts with, or ends with; 0 where there is none.
static size_t listed_at(fcast_cell cell, bool at_end, const char *const *list) {
    for (; *list; list++) {
        if (!at_end && cell.at < cell.end && *cell.at != **list)
            continue;
        const size_t length = strlen(*list);
        if (length <= fcast_cell_length(cell) &&
            memcmp(at_end ? cell.end - length : cell.at, *list, length) == 0)
            return length;
    }
    return 0;
}

static size_t blank_at(fcast_cell cell, bool at_end) {
    if (cell.at == cell.end)
        return 0;
    const unsigned char byte = (unsigned char)(at_end ? cell.end[-1] : *cell.at);
    if (byte < 0x80)
        return byte <= ' ' && byte != '\0';
    const size_t length = listed_at(cell, at_end, wide_blanks);
    // Alone, this byte is a code page's no-break space. In UTF-8 it follows another that is not ASCII.
    const bool alone = !at_end || cell.at + 1 == cell.end || (unsigned char)cell.end[-2] < 0x80;
    return length > 0 ? length : byte == 0xa0 && alone;
}

void fcast_cell_trim(fcast_cell *cell) {
    for (size_t length = blank_at(*cell, false); length > 0; length = blank_at(*cell, false))
        cell->at += length;
    for (size_t length = blank_at(*cell, true); length > 0; length = blank_at(*cell, true))
        cell->end -= length;
}

// The ASCII digit or sign whose full-width form, as East Asian keyboards type it, starts the cell; or 0.
static char full_width_form(fcast_cell cell) {
    if (cell.end - cell.at < 3 || cell.at[0] != '\xef' || cell.at[1] != '\xbc')
        return 0;
    return (char)((cell.at[2] & 0x3f) + ' ');
}

bool fcast_cell_has_digit(fcast_cell cell) {
    while (cell.at < cell.end && !fcast_is_digit(*cell.at) && !fcast_is_digit(full_width_form(cell)))
        cell.at++;
    return cell.at < cell.end;
}

bool fcast_cell_is_missing(fcast_cell cell) {
    const size_t length = fcast_cell_length(cell);
    char word[LONGEST_MISSING_WORD] = "";
    if (length == 0 || length >= sizeof word)
        return length == 0;
    memcpy(word, cell.at, length);
    return strlen(word) == length && fcast_is_one_of(word, missing_words);
}

// ---- Numbers ----

static size_t copy_digits(fcast_cell *cell, char **out) {
    const char *first = cell->at;
    while (cell->at < cell->end && fcast_is_digit(*cell->at))
        *(*out)++ = *cell->at++;
    return (size_t)(cell->at - first);
}

// Copies the digits before the decimal mark. False where they are grouped, but not in threes.
static bool copy_whole_part(fcast_cell *cell, char other_mark, char **out) {
    const char *first = cell->at;
    const size_t leading = copy_digits(cell, out);
    while (cell->at < cell->end) {
        const size_t length = *cell->at == other_mark ? 1 : listed_at(*cell, false, thousands_marks);
        if (length == 0)
            break;
        cell->at += length;
        if (leading == 0 || leading > 3 || *first == '0' || copy_digits(cell, out) != 3)
            return false;
    }
    return true;
}

static bool read_with_mark(fcast_cell cell, char mark, double *number) {
    char plain[LONGEST_NUMBER], *out = plain;
    const size_t minus = listed_at(cell, false, minus_signs);
    if (minus > 0)
        *out++ = '-';
    cell.at += minus > 0 ? minus : cell.at < cell.end && *cell.at == '+';
    if (!copy_whole_part(&cell, mark == '.' ? ',' : '.', &out))
        return false;
    for (; cell.at < cell.end; cell.at++) {
        const char c = *cell.at;
        if (c == '.' && mark != '.')
            return false;
        *out++ = (char)(c == mark ? '.' : c == 'D' || c == 'd' ? 'e' : c);
    }
    return fcast_scan_number(plain, out, number) == out;
}

// Copies the cell to `out`, with ASCII for its full-width forms.
static fcast_cell narrow(fcast_cell cell, char *out) {
    const char *first = out;
    for (; cell.at < cell.end; cell.at++) {
        const char plain = full_width_form(cell);
        *out++ = (char)(plain ? plain : *cell.at);
        cell.at += plain ? 2 : 0;
    }
    return (fcast_cell){first, out, false};
}

// Spreadsheets keep a number as text with ="12" or '12.
static fcast_cell without_text_guard(fcast_cell cell) {
    if (*cell.at == '=' && cell.end[-1] == '"')
        for (cell.at++; cell.end - cell.at >= 2 && *cell.at == '"' && cell.end[-1] == '"'; cell.at++)
            cell.end--;
    else if (*cell.at == '\'')
        cell.at++;
    return cell;
}

// Whether a plain number's point could part thousands instead, as in "1.234".
static bool may_be_grouped(fcast_cell cell, const char *point) {
    const char *first = cell.at + !fcast_is_digit(*cell.at);
    return cell.end - point == 4 && fcast_is_digit(point[1]) && fcast_is_digit(point[2]) && point > first &&
           point - first <= 3 && *first != '0';
}

static bool goes_on_as_a_date(const char *after_digits) {
    return after_digits && (*after_digits == '-' || *after_digits == '/' || *after_digits == ':');
}

fcast_cell_number fcast_cell_as_number(fcast_cell cell) {
    fcast_cell_number number = {0};
    if (cell.at == cell.end)
        return number;
    const char *after = fcast_scan_number(cell.at, cell.end, &number.with_point);
    if (after == cell.end) {
        const char *point = memchr(cell.at, '.', fcast_cell_length(cell));
        const bool grouped = point && may_be_grouped(cell, point);
        number.marks = point && !grouped ? FCAST_DECIMAL_POINT : FCAST_EITHER_MARK;
        number.with_comma = grouped ? rint(number.with_point * 1000) : number.with_point;
        return number;
    }
    char narrowed[LONGEST_NUMBER];
    if (goes_on_as_a_date(after) || fcast_cell_length(cell) > sizeof narrowed || !fcast_cell_has_digit(cell))
        return number;
    cell = narrow(cell, narrowed);
    cell = without_text_guard(cell);
    number.marks = (read_with_mark(cell, '.', &number.with_point) ? FCAST_DECIMAL_POINT : 0) |
                   (read_with_mark(cell, ',', &number.with_comma) ? FCAST_DECIMAL_COMMA : 0);
    return number;
}

fcast_cell fcast_cell_untyped(fcast_cell cell) {
    if (fcast_cell_looks_numeric(cell) && cell.end[-1] == 'L')
        cell.end -= cell.end[-2] == 'u' ? 2 : 1;
    return cell;
}

size_t fcast_cell_decimals(fcast_cell cell) {
    for (const char *at = cell.end; at > cell.at; at--)
        if (at[-1] == '.' || at[-1] == ',')
            return fcast_cell_as_number(cell).marks ? (size_t)(cell.end - at) + 1 : 0;
    return 0;
}

size_t fcast_cell_numbers(fcast_cell text, double *numbers, size_t capacity) {
    size_t count = 0;
    for (bool parted = true; text.at < text.end;) {
        double number;
        if (*text.at == ' ' || *text.at == '\t' || *text.at == ',') {
            text.at++;
            parted = true;
            continue;
        }
        if (!parted || !(text.at = fcast_scan_number(text.at, text.end, &number)))
            return 0;
        if (count < capacity)
            numbers[count] = number;
        count++;
        parted = false;
    }
    return count;
}

// ---- Text ----

bool fcast_cell_starts_with(fcast_cell cell, const char *start) {
    if (*start && (cell.at == cell.end || (*cell.at | ' ') != (*start | ' ')))
        return false;
    const size_t length = strlen(start);
    return length <= fcast_cell_length(cell) && fcast_same_letters(cell.at, start, length);
}

bool fcast_cell_holds(fcast_cell cell, const char *text) {
    return memmem(cell.at, fcast_cell_length(cell), text, strlen(text)) != NULL;
}

fcast_cell fcast_cell_take_line(fcast_cell *text) {
    fcast_cell line = {text->at, text->at, false};
    while (line.end < text->end && *line.end != '\n' && *line.end != '\r')
        line.end++;
    text->at = line.end;
    text->at += fcast_cell_starts_with(*text, "\r\n") ? 2 : text->at < text->end;
    fcast_cell_trim(&line);
    return line;
}

fcast_cell fcast_cell_take_item(fcast_cell *text, char separator) {
    const char *end = memchr(text->at, separator, fcast_cell_length(*text));
    fcast_cell item = {text->at, end ? end : text->end, false};
    text->at = item.end + (end != NULL);
    fcast_cell_trim(&item);
    return item;
}

bool fcast_cell_is_utf8(fcast_cell cell) {
    for (size_t length = 1; cell.at < cell.end && length > 0; cell.at += length)
        length = fcast_utf8_length(cell.at, cell.end);
    return cell.at == cell.end;
}

// Windows-1252 is Latin-1 but for these.
static char *put_code_page(char *out, unsigned char byte) {
    static const uint16_t from_128[32] = {0x20ac, '?',    0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021,
                                          0x2c6,  0x2030, 0x160,  0x2039, 0x152,  '?',    0x17d,  '?',
                                          '?',    0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                          0x2dc,  0x2122, 0x161,  0x203a, 0x153,  '?',    0x17e,  0x178};
    const unsigned code = byte >= 0x80 && byte < 0xa0 ? from_128[byte - 0x80] : byte;
    if (code >= 0x800)
        *out++ = (char)(0xe0 | code >> 12);
    if (code >= 0x80)
        *out++ = (char)(code >= 0x800 ? 0x80 | (code >> 6 & 0x3f) : 0xc0 | code >> 6);
    *out++ = (char)(code >= 0x80 ? 0x80 | (code & 0x3f) : code);
    return out;
}

fcast_cell_text fcast_cell_as_text(fcast_cell cell) {
    fcast_cell_text result;
    const bool is_utf8 = fcast_cell_is_utf8(cell);
    char *out = result.text;
    while (cell.at < cell.end && out + FCAST_UTF8_BYTES < result.text + sizeof result.text) {
        const unsigned char byte = (unsigned char)*cell.at;
        size_t length = is_utf8 ? fcast_utf8_length(cell.at, cell.end) : 1;
        if (byte <= ' ' || byte == 0x7f || (length > 1 && listed_at(cell, false, wide_blanks) > 0)) {
            if (out > result.text && out[-1] != ' ')
                *out++ = ' ';
        } else {
            out = is_utf8 ? mempcpy(out, cell.at, length) : put_code_page(out, byte);
        }
        length += cell.quoted && byte == '"' && cell.at + 1 < cell.end && cell.at[1] == '"';
        cell.at += length;
    }
    *out = '\0';
    return result;
}
