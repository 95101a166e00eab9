// Named text and numbers that travel with data into a file's metadata.
#ifndef FCAST_SRC_DATA_ATTRIBUTES_H
#define FCAST_SRC_DATA_ATTRIBUTES_H

#include "src/base/error.h"

enum { FCAST_ATTRIBUTE_NUMBERS = 6 };

typedef struct fcast_attribute {
    char *name;
    char *text; // NULL for numbers
    double numbers[FCAST_ATTRIBUTE_NUMBERS];
    size_t number_count;
} fcast_attribute;

// Zero is the empty list. It owns its strings.
typedef struct fcast_attributes {
    fcast_attribute *items;
    size_t count;
} fcast_attributes;

// Each replaces an attribute of the same name.
fcast_status fcast_attributes_set_text(fcast_attributes *list, const char *name, const char *text,
                                       fcast_error *error);
fcast_status fcast_attributes_set_numbers(fcast_attributes *list, const char *name, const double *numbers,
                                          size_t count, fcast_error *error);
fcast_status fcast_attributes_merge(fcast_attributes *list, const fcast_attributes *from, fcast_error *error);
const fcast_attribute *fcast_attributes_find(const fcast_attributes *list, const char *name);
void fcast_attributes_free(fcast_attributes *list);

#endif
