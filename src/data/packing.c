#include "src/data/packing.h"

#include "kernels/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Whether the packer can go on to so many items, each of at least this size.
static bool holds(fcast_packer *packer, size_t count, size_t each) {
    if (packer->status == FCAST_OK && packer->in && count > (packer->size - packer->used) / each)
        packer->status = FCAST_ERROR_ARGUMENT;
    return packer->status == FCAST_OK;
}

void fcast_pack_bytes(fcast_packer *packer, void *data, size_t size) {
    if (!holds(packer, size, 1))
        return;
    if (packer->in)
        memcpy(data, packer->in + packer->used, size);
    else if (packer->out)
        memcpy(packer->out + packer->used, data, size);
    packer->used += size;
}

#define PACK(packer, member) fcast_pack_bytes(packer, &(member), sizeof(member))

static bool pack_truth(fcast_packer *packer, bool truth) {
    uint8_t byte = truth;
    PACK(packer, byte);
    return byte != 0 && packer->status == FCAST_OK;
}

static void *checked(fcast_packer *packer, void *memory) {
    packer->status = memory ? packer->status : FCAST_ERROR_MEMORY;
    return memory;
}

// Plain data, or NULL. Returns the array.
static void *pack_array(fcast_packer *packer, void *data, size_t count, size_t each) {
    if (!pack_truth(packer, data != NULL) || !holds(packer, count, each))
        return data;
    data = packer->in ? checked(packer, fcast_allocate(count, each)) : data;
    if (data)
        fcast_pack_bytes(packer, data, count * each);
    return data;
}

// Only the room for a list whose items are packed one by one. Returns the list.
static void *pack_list(fcast_packer *packer, void *items, size_t *count, size_t each) {
    size_t length = *count;
    PACK(packer, length);
    if (!packer->in || length == 0 || !holds(packer, length, 1))
        return items;
    items = checked(packer, calloc(length, each));
    *count = items ? length : 0;
    return items;
}

void fcast_pack_text(fcast_packer *packer, char **text) {
    size_t size = *text ? strlen(*text) + 1 : 1;
    PACK(packer, size);
    *text = pack_array(packer, *text, size > 0 ? size : SIZE_MAX, 1);
    if (packer->in && *text)
        (*text)[size - 1] = '\0';
}

void fcast_pack_attributes(fcast_packer *packer, fcast_attributes *list) {
    list->items = pack_list(packer, list->items, &list->count, sizeof *list->items);
    for (size_t i = 0; i < list->count; i++) {
        fcast_attribute *item = &list->items[i];
        fcast_pack_text(packer, &item->name);
        fcast_pack_text(packer, &item->text);
        PACK(packer, item->numbers);
        PACK(packer, item->number_count);
    }
}

static void pack_sweep(fcast_packer *packer, fcast_sweep *sweep) {
    fcast_sweep plain = *sweep;
    plain.rays = NULL, plain.unseen = NULL;
    PACK(packer, plain);
    plain.rays = pack_array(packer, sweep->rays, plain.ray_count, sizeof *plain.rays);
    plain.unseen = pack_array(packer, sweep->unseen, fcast_unseen_bytes(plain.gate_count), 1);
    *sweep = plain;
}

static void pack_scan(fcast_packer *packer, fcast_scan **scan) {
    if (!pack_truth(packer, *scan != NULL) ||
        (packer->in && !(*scan = checked(packer, calloc(1, sizeof **scan)))))
        return;
    (*scan)->sweeps = pack_list(packer, (*scan)->sweeps, &(*scan)->count, sizeof(fcast_sweep));
    for (size_t i = 0; i < (*scan)->count; i++)
        pack_sweep(packer, &(*scan)->sweeps[i]);
}

static void pack_column(fcast_packer *packer, fcast_column *column, size_t rows) {
    fcast_pack_text(packer, &column->label.name);
    fcast_pack_text(packer, &column->label.units);
    fcast_pack_text(packer, &column->label.standard_name);
    fcast_pack_text(packer, &column->label.long_name);
    PACK(packer, column->storage);
    column->data = pack_array(packer, column->data, rows, sizeof *column->data);
    pack_scan(packer, &column->scan);
}

void fcast_pack_samples(fcast_packer *packer, fcast_samples **samples) {
    if (!pack_truth(packer, *samples != NULL) ||
        (packer->in && !(*samples = checked(packer, calloc(1, sizeof **samples)))))
        return;
    fcast_samples *all = *samples;
    PACK(packer, all->count);
    PACK(packer, all->clock.calendar);
    PACK(packer, all->clock.elapsed_unit);
    all->geographic = pack_truth(packer, all->geographic);
    all->z_down = pack_truth(packer, all->z_down);
    fcast_pack_text(packer, &all->source);
    fcast_pack_attributes(packer, &all->grid_mapping);
    all->source_index = pack_array(packer, all->source_index, all->count, sizeof *all->source_index);
    for (int axis = 0; axis < FCAST_AXES; axis++)
        pack_column(packer, &all->axes[axis], all->count);
    all->variables = pack_list(packer, all->variables, &all->variable_count, sizeof *all->variables);
    for (size_t i = 0; i < all->variable_count; i++)
        pack_column(packer, &all->variables[i], all->count);
}

// ---- Packets ----

static void pack_whole(fcast_packer *packer, const char *kind, fcast_pack_walk *walk, void *contents) {
    char wanted[48] = "", found[sizeof wanted];
    snprintf(wanted, sizeof wanted, "fieldcast " FIELDCAST_VERSION " %s", kind);
    memcpy(found, wanted, sizeof found);
    PACK(packer, found);
    if (memcmp(found, wanted, sizeof found) != 0)
        packer->status = FCAST_ERROR_ARGUMENT;
    walk(packer, contents);
}

void *fcast_packet_room(const fcast_receiver *receiver, size_t size) {
    return receiver->array(receiver->user,
                           &(fcast_array){.type = FCAST_ELEMENT_UINT8, .rank = 1, .shape = &size});
}

fcast_status fcast_packet_give(const char *kind, fcast_pack_walk *walk, void *contents,
                               const fcast_receiver *receiver, fcast_error *error) {
    fcast_packer measure = {0};
    pack_whole(&measure, kind, walk, contents);
    fcast_packer writer = {.out = fcast_packet_room(receiver, measure.used)};
    if (!writer.out)
        return fcast_out_of_memory(error, "a copy of the samples");
    pack_whole(&writer, kind, walk, contents);
    return FCAST_OK;
}

fcast_status fcast_packet_read(const char *kind, fcast_pack_walk *walk, void *contents, fcast_packet packet,
                               fcast_error *error) {
    fcast_packer reader = {.in = packet.bytes ? packet.bytes : "", .size = packet.bytes ? packet.size : 0};
    pack_whole(&reader, kind, walk, contents);
    if (reader.status == FCAST_ERROR_MEMORY)
        return fcast_out_of_memory(error, "the samples");
    if (reader.status != FCAST_OK || reader.used != reader.size)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "the packet is no %s of fieldcast " FIELDCAST_VERSION
                          "; install one release on every machine",
                          kind);
    return FCAST_OK;
}
