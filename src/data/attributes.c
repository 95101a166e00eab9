#include "src/data/attributes.h"

#include <stdlib.h>
#include <string.h>

// Where that name is in the list, or the list's length.
static size_t position_of(const fcast_attributes *list, const char *name) {
    size_t i = 0;
    while (i < list->count && strcmp(list->items[i].name, name) != 0)
        i++;
    return i;
}

const fcast_attribute *fcast_attributes_find(const fcast_attributes *list, const char *name) {
    size_t position = position_of(list, name);
    return position < list->count ? &list->items[position] : NULL;
}

// The attribute of that name, emptied; NULL when memory is short.
static fcast_attribute *empty_slot(fcast_attributes *list, const char *name) {
    size_t position = position_of(list, name);
    if (position < list->count) {
        fcast_attribute *slot = &list->items[position];
        free(slot->text);
        *slot = (fcast_attribute){.name = slot->name};
        return slot;
    }
    fcast_attribute *items = realloc(list->items, (list->count + 1) * sizeof *items);
    if (!items)
        return NULL;
    list->items = items;
    items[list->count] = (fcast_attribute){.name = strdup(name)};
    return items[list->count].name ? &items[list->count++] : NULL;
}

fcast_status fcast_attributes_set_text(fcast_attributes *list, const char *name, const char *text,
                                       fcast_error *error) {
    char *copy = strdup(text);
    fcast_attribute *slot = copy ? empty_slot(list, name) : NULL;
    if (!slot) {
        free(copy);
        return fcast_out_of_memory(error, "attributes");
    }
    slot->text = copy;
    return FCAST_OK;
}

fcast_status fcast_attributes_set_numbers(fcast_attributes *list, const char *name, const double *numbers,
                                          size_t count, fcast_error *error) {
    if (count > FCAST_ATTRIBUTE_NUMBERS)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "attribute %s has too many numbers", name);
    fcast_attribute *slot = empty_slot(list, name);
    if (!slot)
        return fcast_out_of_memory(error, "attributes");
    memcpy(slot->numbers, numbers, count * sizeof *numbers);
    slot->number_count = count;
    return FCAST_OK;
}

fcast_status fcast_attributes_merge(fcast_attributes *list, const fcast_attributes *from,
                                    fcast_error *error) {
    for (size_t i = 0; i < from->count; i++) {
        const fcast_attribute *item = &from->items[i];
        FCAST_TRY(item->text ? fcast_attributes_set_text(list, item->name, item->text, error)
                             : fcast_attributes_set_numbers(list, item->name, item->numbers,
                                                            item->number_count, error));
    }
    return FCAST_OK;
}

void fcast_attributes_free(fcast_attributes *list) {
    for (size_t i = 0; i < list->count; i++) {
        free(list->items[i].name);
        free(list->items[i].text);
    }
    free(list->items);
    *list = (fcast_attributes){0};
}
