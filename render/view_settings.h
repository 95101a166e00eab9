// Every setting of a view: X(member, name, placeholder, default, kind, help). view.c makes of this the table
// that reads and writes them, and the commands make their flags.
//
// Saved views hold these names and words, so none may be removed or change its meaning.
#ifndef FCAST_RENDER_VIEW_SETTINGS_H
#define FCAST_RENDER_VIEW_SETTINGS_H

// clang-format off
#define FCAST_VIEW_SETTINGS(X) \
    X(mode, "mode", "auto|volume|maximum|isosurface|slices|none|cutaway|map|section", "auto", CHOICE, \
      "how the grid is drawn") \
    X(layer, "layer", "value|count|distance|error", "value", CHOICE, \
      "what is drawn as the field: the variable, or one of its quality layers") \
    X(show_time, "show-time", "DATE", "auto", TITLE, \
      "the time that is drawn") \
    X(level, "level", "Z", "auto", NUMBERS(1, FCAST_MAY_AUTO, -1e300, 1e300), \
      "the z of a map") \
    X(section, "section", "X,Y,X,Y...", "auto", PATH, \
      "the line of a section, from left to right; auto follows the survey's track") \
    X(colormap, "colormap", "auto|viridis|plasma|inferno|thermal|coolwarm|gray|radar", "auto", CHOICE, \
      "the colours of the values") \
    X(color_scale, "color-scale", "auto|linear|log", "auto", CHOICE, \
      "how values are spaced along the colour map") \
    X(color_order, "color-order", "forward|reversed", "forward", CHOICE, \
      "the colour map's direction") \
    X(bands, "bands", "N", "auto", NUMBERS(1, FCAST_MAY_AUTO | FCAST_WHOLE, 0, FCAST_MAX_LEVELS), \
      "up to N bands of one colour, between round values; 0 is smooth") \
    X(range, "range", "LOW,HIGH", "auto", NUMBERS(2, FCAST_MAY_AUTO | FCAST_INTERVALS, -1e300, 1e300), \
      "the values at the ends of the colour map") \
    X(opacity, "opacity", "T,A,T,A...", "auto", CURVE, \
      "opacity A at each fraction T of the range, both from 0 to 1") \
    X(extinction, "extinction", "DEPTH", "auto", NUMBERS(1, FCAST_MAY_AUTO, 0, 1e4), \
      "optical depth along the box's longest side at opacity 1") \
    X(contours, "contours", "N", "auto", NUMBERS(1, FCAST_MAY_AUTO | FCAST_WHOLE, 0, FCAST_MAX_LEVELS), \
      "up to N contour lines, or translucent surfaces in a volume, at round values") \
    X(iso, "iso", "VALUE", "auto", NUMBERS(1, FCAST_MAY_AUTO, -1e300, 1e300), \
      "the value of the isosurface") \
    X(slices, "slices", "X,Y,Z", "auto", NUMBERS(3, FCAST_MAY_AUTO | FCAST_MAY_NONE, -1e300, 1e300), \
      "where the three slices, or the cuts of a cutaway, lie; each may be none") \
    X(clip, "clip", "X0,X1,Y0,Y1,Z0,Z1", "auto", NUMBERS(6, FCAST_MAY_AUTO | FCAST_MAY_NONE | FCAST_INTERVALS, -1e300, 1e300), \
      "draw only what is inside this box; each may be none") \
    X(fade, "fade", "DISTANCE|auto", "none", NUMBERS(1, FCAST_MAY_AUTO | FCAST_MAY_NONE, 1e-300, 1e300), \
      "fade the grid out at this stretched distance from the nearest sample") \
    X(trust, "trust", "auto|distance|error|none", "auto", CHOICE, \
      "what decides where the field is doubtful, and so hatched or thinned") \
    X(trust_limit, "trust-limit", "AMOUNT", "auto", NUMBERS(1, FCAST_MAY_AUTO, 1e-300, 1e300), \
      "the stretched distance, or the error, beyond which it is") \
    X(place, "place", "all|lines|none", "all", CHOICE, \
      "land, sea floor and walls; lines leaves only coasts, edges and range rings") \
    X(column, "column", "X,Y", "none", NUMBERS(2, FCAST_MAY_NONE, -1e300, 1e300), \
      "plot the field's column here, with the nearest profiles") \
    X(points, "points", "auto|dots|splats|none", "auto", CHOICE, \
      "how the samples are drawn") \
    X(point_color, "point-color", "auto|value|spacing|density|residual|outlier|rgb|plain", "auto", CHOICE, \
      "what colours the samples") \
    X(point_size, "point-size", "FACTOR", "1", NUMBERS(1, 0, 0.1, 20), \
      "multiplies the size of dots and splats") \
    X(point_budget, "point-budget", "N", "2000000", NUMBERS(1, FCAST_WHOLE, 1000, 1e9), \
      "the most samples drawn at once") \
    X(point_neighbors, "point-neighbors", "K", "8", NUMBERS(1, FCAST_WHOLE, 3, FCAST_MAX_POINT_NEIGHBORS), \
      "neighbours behind diagnostics, splats and a selected sample's lines") \
    X(select, "select", "ROW", "none", NUMBERS(1, FCAST_MAY_NONE | FCAST_WHOLE, 0, 1e15), \
      "mark this row of the input, counting from 0, with its neighbours and reach") \
    X(box, "box", "tight|loose", "tight", CHOICE, \
      "how readily the box leaves out a few far samples") \
    X(up, "up", "auto|z|-z|y|-y", "auto", CHOICE, \
      "the direction that points up") \
    X(azimuth, "azimuth", "DEGREES", "auto", NUMBERS(1, FCAST_MAY_AUTO, -360, 360), \
      "the camera's turn: 0 looks north, 90 west") \
    X(elevation, "elevation", "DEGREES", "auto", NUMBERS(1, FCAST_MAY_AUTO, -90, 90), \
      "the camera's angle above the horizon") \
    X(zoom, "zoom", "FACTOR", "auto", NUMBERS(1, FCAST_MAY_AUTO, FCAST_MIN_ZOOM, FCAST_MAX_ZOOM), \
      "moves the camera in; at 1 the box fits from every side") \
    X(pan, "pan", "X,Y,Z", "auto", NUMBERS(3, FCAST_MAY_AUTO, -FCAST_MAX_PAN, FCAST_MAX_PAN), \
      "what the camera looks at, from the box's centre, in longest sides") \
    X(fov, "fov", "DEGREES", "16", NUMBERS(1, 0, 0, 120), \
      "the field of view; 0 is orthographic") \
    X(exaggeration, "exaggeration", "FACTOR", "auto", NUMBERS(1, FCAST_MAY_AUTO, 1e-300, 1e300), \
      "stretches z in the picture") \
    X(z_scale, "z-scale", "auto|linear|root", "auto", CHOICE, \
      "root gives the upper levels of a section or a cutaway more room") \
    X(theme, "theme", "light|dark", "light", CHOICE, \
      "the background") \
    X(labels, "labels", "all|legend|none", "all", CHOICE, \
      "legend leaves out the box and its ticks; none leaves only the data") \
    X(title, "title", "TEXT", "auto", TITLE, \
      "the heading, which may be empty") \
    X(resolution, "resolution", "WIDTH,HEIGHT", "1600,1000", NUMBERS(2, FCAST_WHOLE, FCAST_MIN_PIXELS, 16384), \
      "the picture's size in pixels") \
    X(step, "step", "CELLS", "auto", NUMBERS(1, FCAST_MAY_AUTO, 0.1, 16), \
      "the distance between samples along a ray") \
    X(passes, "passes", "N", "4", NUMBERS(1, FCAST_WHOLE, 1, 64), \
      "shifted passes that are averaged, to smooth edges and noise")
// clang-format on

enum {
    FCAST_MAX_LEVELS = 40,
    FCAST_MAX_POINT_NEIGHBORS = 32,
    FCAST_MIN_PIXELS = 16,
    FCAST_MAX_ZOOM = 1000,
    FCAST_MAX_PAN = 100
};
#define FCAST_MIN_ZOOM 0.05

#endif
