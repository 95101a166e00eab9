#include "cli/viewer/source.h"

#include "io/base/output.h"
#include "io/base/table.h"
#include "io/base/words.h"
#include "io/read/station.h"
#include "jobs/domain.h"
#include "jobs/scenery.h"
#include "src/choose/time_warning.h"

#include <math.h>
#include <stdlib.h>

#define LIKELY_NAMES                                                                                         \
    "temp temperature sea_water_temperature air_temperature airTemperature ctd_temperature ta tdry ref dbz " \
    "dbzh "                                                                                                  \
    "reflectivity theta thetao votemper"

#define HOUSEKEEPING "mask from to id"

static const char *const channels[] = {"red", "green", "blue"};

// ---- Loading ----

// Moves three variables into bytes. A file may give them up to 1, to 255 or to 65,535.
static fcast_status take_colors(fcast_data *data, fcast_error *error) {
    fcast_samples *samples = data->samples;
    double most = 0;
    for (size_t channel = 0; channel < 3; channel++)
        most = fmax(most, fcast_summarise(samples->variables[channel].data, samples->count).max);
    const double scale = most > UINT8_MAX ? 1.0 / 257 : most > 1 ? 1 : UINT8_MAX;
    // Scanners without a camera leave every colour black.
    data->rgb = most > 0 ? malloc(3 * samples->count) : NULL;
    if (most > 0 && !data->rgb)
        return fcast_out_of_memory(error, "the colours");
    for (size_t channel = 0; channel < 3; channel++) {
        for (size_t i = 0; data->rgb && i < samples->count; i++)
            data->rgb[3 * i + channel] =
                (uint8_t)lrint(fmin(fmax(scale * samples->variables[channel].data[i], 0), UINT8_MAX));
        fcast_column_free(&samples->variables[channel]);
    }
    samples->variable_count = 0;
    return FCAST_OK;
}

// It borrows the name.
static fcast_read_request request_for(const cli_source *source, const char *const *name) {
    const bool bare = strcmp(*name, CLI_NO_VARIABLE) == 0, colored = bare && source->has_colors;
    fcast_read_request request = source->job->read;
    request.options.variables = colored ? channels : name;
    request.options.variable_count = colored ? 3 : !bare;
    request.options.unnamed = FCAST_UNNAMED_NONE;
    request.glimpses_time = !fcast_asks_for_time(&request.options) && !bare;
    return request;
}

// Times that are no coordinate are kept as the samples' dates.
static fcast_status take_times(const fcast_request *job, bool were_glimpsed, const fcast_monitor *monitor,
                               fcast_data *data, fcast_error *error) {
    fcast_samples *samples = data->samples;
    data->clock = samples->clock;
    if (!were_glimpsed) {
        fcast_field_options options = job->field;
        options.monitor = *monitor;
        return fcast_is_timed(samples) ? fcast_steps_plan(samples, job->times, &options, &data->steps, error)
                                       : FCAST_OK;
    }
    if (fcast_is_timed(samples) && monitor->note)
        FCAST_TRY(fcast_warn_of_time(samples, monitor, error));
    data->dates = samples->axes[FCAST_TIME].data;
    samples->axes[FCAST_TIME].data = NULL;
    fcast_column_free(&samples->axes[FCAST_TIME]);
    samples->clock = (fcast_clock){0};
    return FCAST_OK;
}

static fcast_status load_step(const void *user, size_t variable, size_t step, const fcast_monitor *monitor,
                              fcast_volume *volume, fcast_error *error) {
    const cli_source *source = user;
    const fcast_monitor quiet = {.progress = monitor->progress,
                                 .user = monitor->user}; // the first step said it all
    return fcast_volume_file_read(&source->gridded, source->names.items[variable], step, &quiet, volume,
                                  error);
}

static fcast_status read_variable(const cli_source *source, const char *name, const fcast_monitor *monitor,
                                  fcast_data *data, fcast_error *error) {
    const fcast_request *job = source->job;
    if (source->is_grid) {
        FCAST_TRY(fcast_volume_file_read(&source->gridded, name, 0, monitor, &data->volume, error));
        return fcast_volume_file_steps(&source->gridded, name, &data->steps, &data->clock, error);
    }
    fcast_read_request request = request_for(source, &name);
    const bool colored = request.options.variables == channels;
    request.options.monitor = *monitor;
    FCAST_TRY(fcast_read(job->files.items, job->files.count, &request, &data->samples, error));
    FCAST_TRY(take_times(job, request.glimpses_time, monitor, data, error));
    data->is_surface = source->is_scan;
    // Models are made with y up. Surveys, which have a projection or are far wider than tall, have z up.
    double min[3], max[3];
    fcast_samples_bounds(data->samples, min, max);
    if (source->is_model && !data->samples->geographic && max[2] - min[2] > 0.5 * (max[1] - min[1]))
        data->up = FCAST_UP_Y;
    return colored ? take_colors(data, error) : FCAST_OK;
}

static fcast_status find_earth(const fcast_request *job, fcast_data *data, fcast_error *error) {
    const fcast_volume *volume = &data->volume;
    if (!data->samples) {
        const fcast_samples frame = {
            .axes = {{.label = volume->axes[0]}, {.label = volume->axes[1]}, {.label = volume->axes[2]}},
            .geographic = volume->geographic,
            .grid_mapping = volume->grid_mapping};
        return fcast_earth_around(&frame, volume->grid.min, volume->grid.max, &data->earth, error);
    }
    fcast_grid_options box = job->grid;
    if (!box.has_bounds)
        fcast_samples_bounds(data->samples, box.min, box.max);
    FCAST_TRY(fcast_radar_sites(data->samples, &data->sites, error));
    return data->is_surface ? FCAST_OK
                            : fcast_earth_around(data->samples, box.min, box.max, &data->earth, error);
}

static bool find_station(const void *user, size_t variable, size_t row, fcast_words station[2]) {
    const cli_source *source = user;
    const fcast_word_list *files = &source->job->files;
    const fcast_read_request request = request_for(source, &source->names.items[variable]);
    return !source->is_scan && fcast_read_station(files->items, files->count, &request, row, station[0].text,
                                                  station[1].text, sizeof station[0].text);
}

static fcast_status load(void *user, size_t variable, const fcast_monitor *monitor, fcast_data *data,
                         fcast_error *error) {
    cli_source *source = user;
    if (variable > 0 || !(source->first.samples || source->first.volume.values)) {
        FCAST_TRY(read_variable(source, source->names.items[variable], monitor, data, error));
    } else {
        *data = source->first;
        source->first = (fcast_data){0};
    }
    const fcast_request *job = source->job;
    FCAST_TRY(find_earth(job, data, error));
    const fcast_domain_request request = {job->mask, job->walls, fcast_may_mask_sea(&job->field), false,
                                          monitor};
    return data->samples && data->samples->variable_count > 0
               ? fcast_domain_make(data->samples, &request, &data->domain, error)
               : FCAST_OK;
}

// ---- The variables on offer ----

static bool is_listed(const fcast_word_list *names, const char *name) {
    for (size_t i = 0; i < names->count; i++)
        if (strcmp(names->items[i], name) == 0)
            return true;
    return false;
}

// Options that only samples can answer to make a finished grid count as samples.
static fcast_status list_grid(const fcast_request *job, bool needs_samples, cli_source *source,
                              fcast_word_list *offered, fcast_error *error) {
    const fcast_read_options *read = &job->read.options;
    if (job->files.count > 1 || read->axes[0] || read->axes[1] || read->axes[2] || read->filter_count ||
        read->crs || fcast_given_among(job, FCAST_TAKES_GRID | FCAST_TAKES_METHOD | FCAST_TAKES_TIME))
        return FCAST_OK;
    const fcast_volume_file *file = &source->gridded;
    FCAST_TRY(fcast_volume_file_open(job->files.items[0], &source->gridded, error));
    const size_t count = needs_samples ? file->even_count : file->variables.count;
    for (size_t i = 0; i < count; i++)
        FCAST_TRY(fcast_word_list_add(offered, file->variables.names[i], error));
    // A model may hold other variables too, which can only be samples.
    source->is_grid = count > 0 && (file->even_count > 0 || job->variables.count == 0 ||
                                    is_listed(offered, job->variables.items[0]));
    offered->count = source->is_grid ? offered->count : 0;
    return FCAST_OK;
}

static fcast_status list_samples(const fcast_request *job, cli_source *source, fcast_word_list *offered,
                                 fcast_error *error) {
    const fcast_contents *contents = &source->contents;
    fcast_read_options options = job->read.options;
    options.monitor.note = NULL; // loading will say it all again
    FCAST_TRY(fcast_read_contents(job->files.items[0], &options, &source->contents, error));
    source->is_model = fcast_mentions(contents->format, "ply");
    source->is_scan = source->is_model || fcast_mentions(contents->format, "las");
    int colors = 0;
    for (size_t i = 0; i < contents->count; i++)
        colors += fcast_is_one_of(contents->entries[i].label.name, "red green blue");
    source->has_colors = colors == 3;
    if (source->is_scan || source->has_colors)
        FCAST_TRY(fcast_word_list_add(offered, CLI_NO_VARIABLE, error));
    for (size_t i = 0; i < contents->count; i++)
        if (contents->entries[i].role == FCAST_ROLE_VARIABLE)
            FCAST_TRY(fcast_word_list_add(offered, contents->entries[i].label.name, error));
    return offered->count > 0 ? FCAST_OK : fcast_word_list_add(offered, CLI_NO_VARIABLE, error);
}

// Where nothing says which variable to show: what most instruments are there to measure, or else the first
// with units, which housekeeping seldom has.
static const char *likeliest(const fcast_contents *contents, const fcast_word_list *offered) {
    for (size_t i = 0; i < offered->count; i++)
        if (fcast_is_one_of(fcast_leaf_name(offered->items[i]), LIKELY_NAMES) ||
            strcmp(offered->items[i], CLI_NO_VARIABLE) == 0)
            return offered->items[i];
    for (size_t i = 0; i < contents->count; i++) {
        const fcast_entry *entry = &contents->entries[i];
        if (entry->role == FCAST_ROLE_VARIABLE && entry->label.units && *entry->label.units)
            return entry->label.name;
    }
    for (size_t i = 0; i < offered->count; i++)
        if (!fcast_has_word(offered->items[i], HOUSEKEEPING))
            return offered->items[i];
    return offered->items[0];
}

static fcast_status order_names(cli_source *source, const char *preferred, const fcast_word_list *offered,
                                fcast_error *error) {
    const fcast_request *job = source->job;
    fcast_word_list *names = &source->names;
    for (size_t i = 0; i < job->variables.count; i++)
        FCAST_TRY(fcast_word_list_add(names, job->variables.items[i], error));
    if (names->count == 0 && is_listed(offered, preferred))
        FCAST_TRY(fcast_word_list_add(names, preferred, error));
    const bool chosen = names->count > 0;
    if (!chosen)
        FCAST_TRY(fcast_word_list_add(names, likeliest(&source->contents, offered), error));
    fcast_phrase others = {0};
    for (size_t i = 0; i < offered->count; i++) {
        if (!is_listed(names, offered->items[i]))
            FCAST_TRY(fcast_word_list_add(names, offered->items[i], error));
        if (offered->items[i] != names->items[0])
            fcast_phrase_add(&others, offered->items[i]);
    }
    if (!chosen && others.count > 0)
        fcast_note(&job->field.monitor, "showing %s; --var chooses another: %s",
                   strcmp(names->items[0], CLI_NO_VARIABLE) == 0 ? "the points" : names->items[0],
                   others.text);
    return FCAST_OK;
}

fcast_status cli_source_open(fcast_request *job, const cli_source_wishes *wishes, cli_source *source,
                             fcast_error *error) {
    *source = (cli_source){.job = job};
    fcast_word_list offered = {0};
    cli_stop_at_once(true);
    fcast_status status = list_grid(job, wishes->needs_samples, source, &offered, error);
    if (wishes->needs_time && !source->is_grid)
        job->read.options.timed = FCAST_ON;
    if (status == FCAST_OK && !source->is_grid)
        status = list_samples(job, source, &offered, error);
    if (status == FCAST_OK)
        status = order_names(source, wishes->variable, &offered, error);
    free((void *)offered.items);
    if (status == FCAST_OK)
        status = read_variable(source, source->names.items[0], &job->field.monitor, &source->first, error);
    cli_stop_at_once(false);
    if (status == FCAST_OK && source->first.samples)
        status = fcast_request_convert_lengths(job, source->first.samples, error);
    source->source = (fcast_source){fcast_path_name(job->files.items[0]),
                                    source->names.items,
                                    source->names.count,
                                    load,
                                    load_step,
                                    find_station,
                                    source,
                                    job->grid};
    return status;
}

void cli_source_free(cli_source *source) {
    fcast_data_free(&source->first);
    fcast_contents_free(&source->contents);
    fcast_grid_variables_free(&source->gridded.variables);
    free((void *)source->names.items);
}
