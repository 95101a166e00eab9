// Resolved settings as command-line flags, as a file's attributes and as JSON.
#ifndef FCAST_SRC_MODEL_SETTINGS_TEXT_H
#define FCAST_SRC_MODEL_SETTINGS_TEXT_H

#include "src/data/samples.h"

#include <cJSON.h>

typedef struct fcast_settings_text {
    char text[4096];
} fcast_settings_text;

// As in "50000/1d": in the fewest digits that read back exactly.
fcast_time_text fcast_time_scale_text(double time_scale);

// The flags that reproduce the settings exactly, for the variable with this label.
fcast_settings_text fcast_settings_flags(const fcast_field_options *settings, const fcast_label *label);

// Adds the settings to an output variable's attributes.
fcast_status fcast_settings_describe(const fcast_field_options *settings, const fcast_label *label,
                                     fcast_attributes *attributes, fcast_error *error);

// The object that saved plans and saved views hold, indented to be a member of another.
fcast_settings_text fcast_settings_json(const fcast_field_options *settings);

// Whether the item is a shape's name.
bool fcast_shape_parse(const cJSON *item, fcast_shape *shape);

// Reads such an object. Members that it lacks stay at their defaults.
fcast_status fcast_settings_parse(const cJSON *object, fcast_field_options *settings, fcast_error *error);

#endif
