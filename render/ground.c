#include "render/ground.h"

#include "src/data/units.h"

#include <math.h>
#include <stdlib.h>

enum { NODES = 400000, LEAST_SIDE = 16, MOST_SIDE = 1440 };
#define LEAST_EARTH 5e4 // metres: a smaller box holds too few of the built-in relief's nodes to show a coast
#define FAR 8.0         // heights of the box, beyond which a floor's distance does not matter
#define SHOAL 0.5 // metres of water that are taken for the shore, since a model's land is often 0 m deep

static fcast_status allocate(const fcast_box *box, fcast_raster *raster, fcast_error *error) {
    const double aspect = sqrt(box->lengths[0] / box->lengths[1]);
    raster->width = (int)fmin(fmax(sqrt(NODES) * aspect, LEAST_SIDE), MOST_SIDE);
    raster->height = (int)fmin(fmax(sqrt(NODES) / aspect, LEAST_SIDE), MOST_SIDE);
    raster->numbers = malloc((size_t)raster->width * (size_t)raster->height * sizeof(float));
    return raster->numbers ? FCAST_OK : fcast_out_of_memory(error, "the ground");
}

// The height of a domain's floor at a node of a raster, and the latitude there.
static double height_at(const fcast_box *box, const fcast_domain *domain, const fcast_raster *raster,
                        int node, double *latitude) {
    const int x = node % raster->width, y = node / raster->width;
    double on_mask[3];
    fcast_domain_on_mask(domain,
                         (double[]){fcast_box_coordinate(box, 0, x / (raster->width - 1.0)),
                                    fcast_box_coordinate(box, 1, y / (raster->height - 1.0)), 0},
                         on_mask);
    *latitude = domain->mask->geographic ? on_mask[1] : 45;
    return fcast_mask_ground(domain->mask, on_mask) + (domain->mask->is_under_water ? SHOAL : 0);
}

static fcast_status lay_floors(const fcast_box *box, const fcast_domain *domain, fcast_vertical vertical,
                               fcast_ground *ground, fcast_error *error) {
    FCAST_TRY(allocate(box, &ground->floors, error));
    float *floors = (float *)ground->floors.numbers;
#pragma omp parallel for
    for (int node = 0; node < ground->floors.width * ground->floors.height; node++) {
        double latitude;
        const double height = height_at(box, domain, &ground->floors, node, &latitude);
        const double z =
            fcast_z_of(vertical, vertical.decibars > 0 ? fmin(fmax(height, -12e3), 9e3) : height, latitude);
        floors[node] = (float)fmin(fmax(fcast_box_fraction(box, 2, z), -FAR), FAR);
    }
    return FCAST_OK;
}

static fcast_status lay_shores(const fcast_box *box, const fcast_domain *domain, fcast_ground *ground,
                               fcast_error *error) {
    FCAST_TRY(allocate(box, &ground->shores, error));
    float *shores = (float *)ground->shores.numbers;
#pragma omp parallel for
    for (int node = 0; node < ground->shores.width * ground->shores.height; node++) {
        double latitude;
        const double height = height_at(box, domain, &ground->shores, node, &latitude);
        shores[node] =
            (float)copysign(log1p(fabs(height)), height); // or a cliff would put the coast on a node
    }
    return fcast_lines_trace(&ground->shores, 0, 0, &ground->coasts, error);
}

fcast_status fcast_ground_build(const fcast_box *box, const fcast_domain *domain, const fcast_domain *earth,
                                fcast_ground *ground, fcast_error *error) {
    const fcast_domain *masked = domain && domain->mask ? domain : NULL;
    const double metres = box->geographic ? 1 : fcast_metres_in(box->labels[0]->units);
    earth = fmax(box->lengths[0], box->lengths[1]) * metres >= LEAST_EARTH ? earth : NULL;
    const fcast_vertical vertical =
        masked ? masked->vertical : fcast_vertical_of(box->labels[2]->units, box->z_down);
    *ground = (fcast_ground){.downward = vertical.metres > 0 ? -1 : 1, .is_mask = masked != NULL};
    if (fcast_has_heights(vertical))
        ground->sea_level = (float)fmin(fmax(fcast_box_fraction(box, 2, 0), 0), 1);
    else
        ground->sea_level = box->z_down ? 1 : 0;
    if (masked || (earth && fcast_has_heights(vertical) && !box->flat[2] && fcast_box_is_beneath(box)))
        FCAST_TRY(lay_floors(box, masked ? masked : earth, vertical, ground, error));
    const fcast_domain *coastal = masked && masked->mask->is_under_water ? masked : earth;
    if (coastal)
        FCAST_TRY(lay_shores(box, coastal, ground, error));
    if (!masked && ground->coasts.count == 0) { // a map that is all land needs no colour for it
        free((void *)ground->shores.numbers);
        ground->shores = (fcast_raster){0};
    }
    return FCAST_OK;
}

void fcast_ground_drop_floors(fcast_ground *ground) {
    free((void *)ground->floors.numbers);
    ground->floors = (fcast_raster){0};
}

void fcast_ground_free(fcast_ground *ground) {
    fcast_ground_drop_floors(ground);
    free((void *)ground->shores.numbers);
    fcast_lines_free(&ground->coasts);
    *ground = (fcast_ground){0};
}

float fcast_ground_cover(const fcast_ground *ground, const double point[3]) {
    return ground->floors.numbers
               ? ground->downward * ((float)point[2] - fcast_raster_at(&ground->floors, point[0], point[1]))
               : -1;
}
