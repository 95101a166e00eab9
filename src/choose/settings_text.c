// Settings as command-line flags and as a file's attributes.
#include "src/base/number.h"
#include "src/choose/settings.h"
#include "src/model/field.h"

#include <string.h>

static void add_flag(fcast_flags *flags, const char *flag, const char *value) {
    const size_t used = strlen(flags->text);
    fcast_format(flags->text + used, sizeof flags->text - used, "%s%s%s", used ? " " : "", flag, value);
}

static void add_stretch(fcast_flags *flags, const double stretch[3]) {
    char text[3 * sizeof(fcast_number_text)];
    fcast_format(text, sizeof text, "%s,%s,%s", fcast_double_text(stretch[0]).text,
                 fcast_double_text(stretch[1]).text, fcast_double_text(stretch[2]).text);
    add_flag(flags, "--stretch ",
             stretch[0] == 1 && stretch[1] == 1 ? fcast_double_text(stretch[2]).text : text);
}

fcast_flags fcast_settings_flags(const fcast_field_options *options) {
    fcast_flags flags = {""};
    add_flag(&flags, "--method ", fcast_method_name(options->method));
    if (options->neighbors > 0)
        add_flag(&flags, "--neighbors ", fcast_double_text(options->neighbors).text);
    if (options->radius > 0)
        add_flag(&flags, "--radius ", fcast_double_text(options->radius).text);
    if (options->method == FCAST_SHEPARD && options->power != 2)
        add_flag(&flags, "--power ", fcast_double_text(options->power).text);
    add_stretch(&flags, options->stretch);
    if (options->min_samples > 1)
        add_flag(&flags, "--min-samples ", fcast_double_text(options->min_samples).text);
    if (options->balance)
        add_flag(&flags, "--balance", "");
    if (options->detrend)
        add_flag(&flags, "--detrend", "");
    if (options->fill != FCAST_FILL_NONE)
        add_flag(&flags, "--fill ",
                 options->fill == FCAST_FILL_NEAREST ? "nearest"
                                                     : fcast_double_text(options->fill_value).text);
    return flags;
}

fcast_status fcast_settings_describe(const fcast_field_options *options, fcast_attributes *attributes,
                                     fcast_error *error) {
    FCAST_TRY(
        fcast_attributes_set_text(attributes, "fieldcast_method", fcast_method_name(options->method), error));
    const struct {
        const char *name;
        double number; // 0 where it plays no part
    } numbers[] = {{"fieldcast_radius", options->radius},
                   {"fieldcast_neighbors", options->neighbors},
                   {"fieldcast_power", options->method == FCAST_SHEPARD ? options->power : 0},
                   {"fieldcast_min_samples", options->min_samples}};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (numbers[i].number > 0)
            FCAST_TRY(
                fcast_attributes_set_numbers(attributes, numbers[i].name, &numbers[i].number, 1, error));
    FCAST_TRY(fcast_attributes_set_numbers(attributes, "fieldcast_stretch", options->stretch, 3, error));
    return fcast_attributes_set_text(attributes, "fieldcast_flags", fcast_settings_flags(options).text,
                                     error);
}
