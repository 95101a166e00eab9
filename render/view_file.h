// Saved views: a small, versioned JSON file.
#ifndef FCAST_RENDER_VIEW_FILE_H
#define FCAST_RENDER_VIEW_FILE_H

#include "render/view.h"

#include <stdio.h>

enum { FCAST_VIEW_VERSION = 3, FCAST_VIEW_MAX_BYTES = 64 << 10, FCAST_VIEW_NAME_BYTES = 4096 };

typedef struct fcast_saved_view {
    fcast_view view;
    char variable[256]; // empty where there is none
    // How that variable was reconstructed: method, radius, neighbors, power, min_samples, stretch, fill,
    // balance and detrend.
    bool has_settings;
    fcast_field_options settings;
    char mask[FCAST_VIEW_NAME_BYTES],
        walls[FCAST_VIEW_NAME_BYTES]; // as the options; empty where there is none
} fcast_saved_view;

// What the text leaves out has its default. A failure is FCAST_ERROR_INPUT.
fcast_status fcast_view_parse(const char *text, size_t length, fcast_saved_view *saved, fcast_error *error);
fcast_status fcast_view_read(const char *path, fcast_saved_view *saved, fcast_error *error);

// The caller checks the stream.
fcast_status fcast_view_write(const fcast_saved_view *saved, FILE *stream, fcast_error *error);

#endif
