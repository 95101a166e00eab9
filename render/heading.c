// The heading: what the picture shows, and what a reader needs in order to judge it.
#include "render/annotations.h"
#include "render/scales.h"
#include "src/model/field.h"
#include "src/space/metric.h"

#include <ctype.h>
#include <stdio.h>

#define MARGIN 28.0f
#define FACT_SIZE 12.0f
#define THUMBNAIL 480 // pixels: a narrower picture has no room for a second line
#define SEPARATOR "   ·   "

typedef struct text_line {
    char text[1024];
} text_line;

static void append(text_line *line, const char *first, const char *second) {
    const size_t used = strlen(line->text);
    snprintf(line->text + used, sizeof line->text - used, "%.256s%.256s", first, second);
}

// ---- The title ----

// A table's heading may hold the units, which the colour bar has.
static void append_name(const fcast_label *label, bool keeps_units, text_line *title) {
    const char *name = label->long_name && *label->long_name ? label->long_name : label->standard_name;
    append(title, name ? name : label->name, "");
    char *text = title->text, *bracket = strrchr(text, '(');
    for (char *at = text; name && (at = strchr(at, '_'));)
        *at = ' ';
    if (name && islower((unsigned char)text[0]) && islower((unsigned char)text[1]))
        text[0] = (char)toupper(text[0]);
    if (!keeps_units && bracket && bracket > text && label->units &&
        strncmp(bracket + 1, label->units, strlen(label->units)) == 0 &&
        strcmp(bracket + 1 + strlen(label->units), ")") == 0)
        bracket[-(bracket[-1] == ' ')] = '\0';
}

static text_line title_of(const fcast_page *page) {
    const fcast_subject *subject = page->scene->subject;
    const fcast_samples *samples = subject->data.samples;
    text_line title = {""};
    if (strcmp(page->view->title, "auto") != 0)
        append(&title, page->view->title, "");
    else if (samples && samples->variable_count == 0)
        append(&title, page->scene->source->title, "");
    else
        append_name(fcast_shown_label(page->scene), page->view->is_early, &title);
    return title;
}

// ---- The facts ----

static void add_fact(text_line *facts, const char *first, const char *second) {
    append(facts, *facts->text ? SEPARATOR : "", "");
    append(facts, first, second);
}

static void add_position(const fcast_page *page, text_line *facts) {
    const fcast_box *box = &page->scene->subject->box;
    const fcast_view *view = page->view;
    if (view->mode == FCAST_MODE_MAP && !(box->flat[2] && view->level == 0)) {
        add_fact(facts, box->labels[2]->name, " ");
        append(facts, fcast_coordinate_words(box, 2, view->level).text, "");
    }
    if (view->mode == FCAST_MODE_SECTION) {
        add_fact(facts, view->section.count > 2 ? "along a track from " : "from ",
                 fcast_place_words(box, view->section.knots[0]).text);
        append(facts, " to ", fcast_place_words(box, view->section.knots[view->section.count - 1]).text);
        if (isfinite(view->clip[box->z_down ? 5 : 4]) && fcast_box_is_beneath(box))
            add_fact(facts, "the data go on to ",
                     fcast_coordinate_words(box, 2, box->z_down ? box->max[2] : box->min[2]).text);
    }
}

static const char *spaced(fcast_time_text *time) {
    char *mark = strchr(time->text, 'T');
    if (mark)
        *mark = ' ';
    return time->text;
}

static void add_moment(const fcast_data *data, double moment, text_line *facts) {
    static const char *const months[] = {"January",   "February", "March",    "April",
                                         "May",       "June",     "July",     "August",
                                         "September", "October",  "November", "December"};
    const bool is_date = data->clock.elapsed_unit == 0;
    fcast_time_text time = fcast_clock_text(data->clock, moment, true);
    if (!is_date || !data->steps.cycle) {
        add_fact(facts, is_date ? "" : "time ", spaced(&time));
        return;
    }
    const fcast_date date = fcast_date_of(moment, data->clock.calendar);
    const int minutes = (int)(date.seconds / 60);
    if (data->steps.cycle == FCAST_CYCLE_DAY)
        snprintf(time.text, sizeof time.text, "%02d:%02d of every day", minutes / 60, minutes % 60);
    else
        snprintf(time.text, sizeof time.text, "%d %s of every year", (int)date.day, months[date.month - 1]);
    add_fact(facts, time.text, "");
}

// Dates that span days leave out their hours.
static void add_time(const fcast_scene *scene, text_line *facts) {
    const fcast_data *data = &scene->subject->data;
    const fcast_summary period = scene->subject->period;
    if (!isnan(scene->time)) {
        add_moment(data, scene->time, facts);
    } else if (period.count > 0 && data->clock.elapsed_unit == 0) {
        const double unit = period.max - period.min > 2 * FCAST_DAY ? FCAST_DAY : 60;
        const double first = unit * floor(period.min / unit), last = unit * floor(period.max / unit);
        fcast_time_text from = fcast_clock_text(data->clock, first, true),
                        to = fcast_clock_text(data->clock, last, true);
        const char *hour = strchr(to.text, 'T');
        const bool is_one_day = hour && strncmp(from.text, to.text, (size_t)(hour - to.text)) == 0;
        add_fact(facts, spaced(&from), "");
        if (last > first)
            append(facts, " to ", is_one_day ? hour + 1 : spaced(&to));
    }
}

// A stretched distance as far as it reaches across the map.
static void append_reach(const fcast_scene *scene, double distance, text_line *facts) {
    const fcast_field_options *settings = fcast_scene_settings(scene);
    const fcast_box *box = &scene->subject->box;
    const char *units = fcast_box_length_units(box);
    if (!settings) {
        append(facts, fcast_length_words(distance, units).text, " (stretched)");
        return;
    }
    append(facts, fcast_length_words(distance / settings->stretch[0], units).text, "");
    if (settings->stretch[0] == settings->stretch[1])
        return;
    append(facts, box->geographic ? " E–W, " : " along x, ",
           fcast_length_words(distance / settings->stretch[1], units).text);
    append(facts, box->geographic ? " N–S" : " along y", "");
}

static void add_method(const fcast_scene *scene, const fcast_field_options *settings, text_line *facts) {
    char name[32];
    snprintf(name, sizeof name, "%s",
             settings->by_beam == FCAST_ON ? "by beam" : fcast_method_name(settings->method));
    name[0] = (char)toupper(name[0]);
    add_fact(facts, name, "");
    if (settings->by_beam != FCAST_ON && settings->neighbors > 0) {
        append(facts, ", ", fcast_count_words((size_t)settings->neighbors).text);
        append(facts, " neighbours", "");
    } else if (settings->by_beam != FCAST_ON && settings->radius > 0) {
        append(facts, ", radius ", "");
        append_reach(scene, settings->radius, facts);
    }
    if (settings->window > 0)
        append(facts, ", window ", fcast_duration_text(fcast_window_width(settings)).text);
}

static void add_source(const fcast_page *page, text_line *facts) {
    const fcast_subject *subject = page->scene->subject;
    const size_t *size = subject->data.volume.grid.size;
    char nodes[96];
    snprintf(nodes, sizeof nodes, "%zu × %zu × %zu", size[0], size[1], size[2]);
    if (subject->count > 0)
        add_fact(facts, fcast_count_words(subject->count).text, subject->count == 1 ? " sample" : " samples");
    else
        add_fact(facts, subject->data.volume.is_resampled ? "resampled for display" : nodes,
                 subject->data.volume.is_resampled ? "" : " nodes");
    if (subject->outside > 0)
        add_fact(facts, fcast_count_words(subject->outside).text, " outside the box");
    if (page->view->mode != FCAST_MODE_NONE && fcast_scene_settings(page->scene))
        add_method(page->scene, fcast_scene_settings(page->scene), facts);
}

static void add_contours(const fcast_view *view, const char *units, text_line *facts) {
    const char *kind = view->mode == FCAST_MODE_VOLUME ? "surfaces every " : "contours every ";
    if (!(view->contours > 0) || (view->mode != FCAST_MODE_VOLUME && view->mode != FCAST_MODE_SLICES))
        return;
    if (view->color_scale != FCAST_COLORS_LOG) {
        add_fact(facts, kind, fcast_amount_words(fcast_contour_step(view), 6, units).text);
        return;
    }
    add_fact(facts, kind, "factor of ");
    append(facts, fcast_amount_words(pow(10, fcast_contour_step(view)), 3, NULL).text, "");
}

static void add_trust(const fcast_page *page, text_line *facts) {
    const fcast_view *view = page->view;
    if (isfinite(view->fade))
        add_fact(facts, "faded far from samples", "");
    if (view->trust == FCAST_TRUST_NONE)
        return;
    add_fact(facts, fcast_has_faces(view) ? "hatched " : "thinned ",
             view->trust == FCAST_TRUST_ERROR ? "where the error is over " : "beyond ");
    if (view->trust == FCAST_TRUST_ERROR) {
        append(facts, fcast_amount_words(view->trust_limit, 3, fcast_scene_label(page->scene)->units).text,
               "");
        return;
    }
    append_reach(page->scene, view->trust_limit, facts);
    append(facts, page->scene->solid->own_remoteness ? " from a profile" : " from a sample", "");
}

static text_line facts_of(const fcast_page *page) {
    const fcast_view *view = page->view;
    const fcast_box *box = &page->scene->subject->box;
    const char *units = fcast_shown_label(page->scene)->units;
    text_line facts = {""};
    add_position(page, &facts);
    if (!view->is_early)
        add_time(page->scene, &facts);
    add_source(page, &facts);
    add_contours(view, units, &facts);
    if (view->mode == FCAST_MODE_ISOSURFACE)
        add_fact(&facts, "surface at ", fcast_amount_words(view->iso, 6, units).text);
    if (view->mode == FCAST_MODE_MAXIMUM)
        add_fact(&facts, "greatest value along each ray", "");
    if (view->mode != FCAST_MODE_NONE)
        add_trust(page, &facts);
    if (view->z_scale == FCAST_Z_ROOT)
        add_fact(&facts, "upper levels stretched", "");
    else if (view->exaggeration != 1 && box->to_scale && !box->flat[2] && !fcast_is_flat(view))
        add_fact(&facts, "vertical scale × ", fcast_amount_words(view->exaggeration, 3, NULL).text);
    return facts;
}

// ---- Drawing ----

// Shrinks the text to the page's width, on a patch of paper for when the data has been moved under it.
static void draw_heading_line(const fcast_page *page, const char *text, float top, float size,
                              fcast_rgba color) {
    const float scale = page->layout.scale, room = page->layout.width - 2 * MARGIN * scale;
    fcast_type type = {size * scale, color, {0, 0}, 0};
    const float width = fcast_canvas_text_width(page->canvas, text, type.size);
    type.size *= fminf(room / width, 1);
    const fcast_xy at = {MARGIN * scale, top * scale};
    fcast_canvas_rectangle(
        page->canvas, (fcast_xy){at.x - 8 * scale, at.y - 6 * scale},
        (fcast_xy){at.x + fminf(width, room) + 8 * scale, at.y + (FCAST_CAP_HEIGHT * size + 6) * scale},
        fcast_with_alpha(page->inks.paper, 200));
    fcast_canvas_text(page->canvas, text, at, &type);
}

// Ends the line at the last separator that leaves it room, and returns the rest; NULL where all of it fits.
static const char *break_line(const fcast_page *page, text_line *facts) {
    const float room = page->layout.width / page->layout.scale - 2 * MARGIN;
    char *end = NULL;
    if (page->view->is_early || page->layout.width < THUMBNAIL ||
        fcast_canvas_text_width(page->canvas, facts->text, FACT_SIZE) <= room)
        return NULL;
    for (char *at = facts->text; (at = strstr(at, SEPARATOR)); at++) {
        *at = '\0';
        end = !end || fcast_canvas_text_width(page->canvas, facts->text, FACT_SIZE) <= room ? at : end;
        *at = *SEPARATOR;
    }
    if (end)
        *end = '\0';
    return end ? end + strlen(SEPARATOR) : NULL;
}

void fcast_draw_heading(const fcast_page *page) {
    text_line facts = facts_of(page);
    const char *rest = break_line(page, &facts);
    const float top = rest ? MARGIN - 10 : MARGIN;
    draw_heading_line(page, title_of(page).text, top, 19, page->inks.text);
    if (rest)
        draw_heading_line(page, rest, top + 43, FACT_SIZE, page->inks.muted);
    draw_heading_line(page, facts.text, top + 26, FACT_SIZE, page->inks.muted);
}
