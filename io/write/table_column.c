// Reading a result's column of any type, for the formats.
#include "io/write/table_writer.h"

#include <math.h>

double fcast_table_number(const fcast_result_column *column, size_t index) {
    switch (column->type) {
    case FCAST_FLOAT64:
        return ((const double *)column->data)[index];
    case FCAST_FLOAT32:
        return ((const float *)column->data)[index];
    case FCAST_INT8:
        return ((const int8_t *)column->data)[index];
    case FCAST_UINT8:
        return ((const uint8_t *)column->data)[index];
    case FCAST_INT16:
        return ((const int16_t *)column->data)[index];
    case FCAST_UINT16:
        return ((const uint16_t *)column->data)[index];
    case FCAST_INT32:
        return ((const int32_t *)column->data)[index];
    case FCAST_UINT32: {
        const uint32_t number = ((const uint32_t *)column->data)[index];
        return column->has_gaps && number == UINT32_MAX ? (double)NAN : number;
    }
    case FCAST_INT64:
        return (double)((const int64_t *)column->data)[index];
    }
    return NAN;
}
