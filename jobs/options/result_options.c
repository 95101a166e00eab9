// The options that say where a result is wanted, and what it holds.
#include "jobs/options/tables.h"

#include "src/cloud/sheets.h"
#include "src/space/grid.h"

#include <stdlib.h>

static fcast_status parse_levels(const fcast_option *option, const char *text, void *target,
                                 fcast_error *error) {
    fcast_request *request = target;
    if (!(request->levels = calloc(FCAST_MAX_AXIS_NODES, sizeof *request->levels)))
        return fcast_out_of_memory(error, "the levels");
    request->level_count = fcast_scan_numbers(text, request->levels, FCAST_MAX_AXIS_NODES);
    if (request->level_count == 0)
        return fcast_refuse_value(option, text, "numbers with commas between them, such as 0,10,50,200",
                                  error);
    return FCAST_OK;
}

const fcast_option fcast_node_option_table[] = {
    {"levels", "Z,Z,...", "uneven z levels, in place of those of --size, --spacing and --bounds",
     parse_levels, .in_request = true},
    {"like", "FILE[:VAR]", "a model's own nodes, dimensions, coordinates and dry cells", fcast_option_path,
     FCAST_IN_REQUEST(like)},
    {0}};

const fcast_option fcast_point_option_table[] = {
    {"at-x", "NAME", "the points' x (default: named as the samples' x, or found from the metadata)",
     fcast_option_text, FCAST_IN_REQUEST(point_axes[0])},
    {"at-y", "NAME", "the points' y", fcast_option_text, FCAST_IN_REQUEST(point_axes[1])},
    {"at-z", "NAME", "the points' z", fcast_option_text, FCAST_IN_REQUEST(point_axes[2])},
    {"at-time", "NAME", "the points' time", fcast_option_text, FCAST_IN_REQUEST(point_axes[FCAST_TIME])},
    {0}};

const fcast_option fcast_quality_option_table[] = {
    {"quality", NULL,
     "add each value's number of samples used and distance to the nearest, and kriging's error",
     fcast_option_flag, FCAST_IN_REQUEST(quality)},
    {0}};

const fcast_option fcast_search_option_table[] = {
    {"neighbors", "K", "neighbours of each sample, 1 to 256 (default 16)", fcast_option_integer,
     FCAST_IN_REQUEST(search.neighbors), .min = 1, .max = FCAST_MAX_NEIGHBORS, .letter = 'k'},
    {"normals", NULL, "add each sample's surface normal", fcast_option_flag,
     FCAST_IN_REQUEST(search.normals)},
    {"flatten", "C",
     "count distance along the normal C times (3 to 7 is usual), so that neighbours stay on their own sheet",
     fcast_option_number, FCAST_IN_REQUEST(search.flatten), .min = 1, .max = FCAST_MAX_FLATTEN},
    {"approximate", NULL, "take the neighbours from shifted Morton orders, not from an exact search",
     fcast_option_flag, FCAST_IN_REQUEST(search.approximate)},
    {0}};
