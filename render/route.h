// A line across the map, and the one that a survey followed. Places are in the box's coordinates.
#ifndef FCAST_RENDER_ROUTE_H
#define FCAST_RENDER_ROUTE_H

#include "render/box.h"
#include "render/view.h"

// Its legs are straight in x and y, and none is empty. It has no knots, or two and more.
typedef struct fcast_route {
    int count;
    double knots[FCAST_MAX_KNOTS][2];
    double along[FCAST_MAX_KNOTS]; // the share of its length up to each
    double length;                 // in the unit of the box's lengths
} fcast_route;

// From a path in the data's coordinates, and back.
fcast_route fcast_route_of(const fcast_box *box, const fcast_curve *path);
fcast_curve fcast_route_path(const fcast_box *box, const fcast_route *route);

fcast_route fcast_route_between(const fcast_box *box, const double from[2], const double to[2]);

void fcast_route_at(const fcast_route *route, double along, double place[2]);

// The share of the route's length at which it passes nearest to a place, and how near that is.
double fcast_route_nearest(const fcast_box *box, const fcast_route *route, const double place[2],
                           double *distance);

// What the places of a survey say about a section through it.
typedef struct fcast_track {
    fcast_route
        route;    // along the places where they follow a line, and otherwise through their longest extent
    double width; // how far the places lie from it; 0 where they follow no line
    bool is_one_section;
} fcast_track;

// The places are in the order of their visits.
fcast_status fcast_track_find(const fcast_box *box, const double (*places)[2], size_t count,
                              fcast_track *track, fcast_error *error);

#endif
