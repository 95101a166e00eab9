// PROJ, loaded when it is first needed. Most runs project nothing, and are spared its start-up.
#ifndef FCAST_IO_CRS_PROJ_LIBRARY_H
#define FCAST_IO_CRS_PROJ_LIBRARY_H

#include "src/base/error.h"

#include <proj.h>
#include <proj_experimental.h>

// clang-format off
#define FCAST_PROJ_FUNCTIONS(X) \
    X(alter_name) X(as_wkt) X(clone) X(context_create) X(context_destroy) X(context_set_enable_network) \
    X(convert_conversion_to_other_method) X(coord) X(coordoperation_get_method_info) \
    X(coordoperation_get_param) X(coordoperation_get_param_count) X(create) X(create_compound_crs) \
    X(create_crs_to_crs_from_pj) X(create_from_database) X(create_from_wkt) X(crs_alter_cs_linear_unit) \
    X(crs_create_bound_crs) X(crs_get_coordinate_system) X(crs_get_coordoperation) X(crs_get_datum_forced) \
    X(crs_get_sub_crs) X(cs_get_axis_count) X(cs_get_axis_info) X(destroy) X(ellipsoid_get_parameters) \
    X(get_area_of_use) X(get_ellipsoid) X(get_name) X(get_prime_meridian) X(get_source_crs) \
    X(get_target_crs) X(get_type) X(log_level) X(normalize_for_visualization) \
    X(prime_meridian_get_parameters) X(trans) X(uom_get_info_from_database)
// clang-format on

// fcast_proj.NAME is proj_NAME, once fcast_proj_open() has succeeded. It never changes after that.
extern struct fcast_proj_functions {
#define FCAST_PROJ_MEMBER(name) __typeof__(proj_##name) *(name);
    FCAST_PROJ_FUNCTIONS(FCAST_PROJ_MEMBER)
#undef FCAST_PROJ_MEMBER
} fcast_proj;

// A context that neither prints nor uses the network, for fcast_proj.context_destroy().
fcast_status fcast_proj_open(PJ_CONTEXT **context, fcast_error *error);

#endif
