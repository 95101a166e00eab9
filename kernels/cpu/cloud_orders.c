// The approximate search on the CPU: candidates come from a window in each of several Morton orders.
#include "kernels/cpu/cloud_stages.h"

#include "kernels/cloud/nearest.h"
#include "kernels/memory.h"

#include <stdlib.h>

enum { DIGIT_BITS = MORTON_HALF_BITS, DIGITS = 1 << DIGIT_BITS, CHUNK = 512 };

typedef struct morton_order {
    fcast_gpu_point *points;
    uint32_t *places; // of each sample
} morton_order;

static void sort_by_digit(const u64 *keys, size_t count, int first_bit, u64 *sorted) {
    size_t next[DIGITS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        next[(keys[i] >> first_bit) % DIGITS + 1]++;
    for (size_t digit = 1; digit < DIGITS; digit++)
        next[digit] += next[digit - 1];
    for (size_t i = 0; i < count; i++)
        sorted[next[(keys[i] >> first_bit) % DIGITS]++] = keys[i];
}

// A stable sort on half a Morton code, in the high word. It spoils the keys.
static void sort_by_half(u64 *keys, size_t count, u64 *sorted) {
    sort_by_digit(keys, count, 32, sorted);
    sort_by_digit(sorted, count, 32 + DIGIT_BITS, keys);
    sort_by_digit(keys, count, 32 + 2 * DIGIT_BITS, sorted);
}

static bool sort_order(const fcast_cloud *cloud, fcast_morton_frame frame, morton_order *order) {
    const size_t count = cloud->count;
    const fcast_site *sites = cloud->sites;
    order->points = fcast_allocate(count, sizeof *order->points);
    order->places = fcast_allocate(count, sizeof *order->places);
    u64 *keys = fcast_allocate(count, 2 * sizeof *keys);
    const bool allocated = order->points && order->places && keys;
    if (allocated) {
        u64 *others = keys + count;
        for (size_t i = 0; i < count; i++)
            keys[i] = key_of(morton_half(sites[i], frame, false), (u32)i);
        sort_by_half(keys, count, others);
        for (size_t i = 0; i < count; i++)
            others[i] = key_of(morton_half(sites[key_low(others[i])], frame, true), key_low(others[i]));
        sort_by_half(others, count, keys);
        for (size_t place = 0; place < count; place++) {
            const u32 i = key_low(keys[place]);
            order->points[place] = (fcast_gpu_point){sites[i].x, sites[i].y, sites[i].z, i};
            order->places[i] = (u32)place;
        }
    }
    free(keys);
    return allocated;
}

void fcast_store_ranking(const uint64_t *ranking, size_t sample, const fcast_neighbor_lists *lists) {
    const size_t k = (size_t)lists->k;
    for (size_t i = 0; i < k; i++) {
        lists->indices[sample * k + i] = key_low(ranking[k - 1 - i]);
        lists->distances[sample * k + i] = sqrtf(float_of(key_high(ranking[k - 1 - i]))) * lists->unit;
    }
}

static void search_sample(const fcast_cloud *cloud, const morton_order *orders, u32 sample,
                          const fcast_flattening *flattening, const fcast_neighbor_lists *lists) {
    const Vector along = flattening_of(flattening->normals, sample, flattening->factor);
    const u32 k = (u32)lists->k;
    u32 places[FCAST_SHIFTS];
    for (size_t i = 0; i < FCAST_SHIFTS; i++)
        places[i] = orders[i].places[sample];
    u64 ranking[FCAST_MAX_NEIGHBORS];
    ranking_clear(ranking, 1, k);
    for (size_t i = 0; i < FCAST_SHIFTS; i++)
        rank_window(orders[i].points, (u32)cloud->count, places[i], cloud->sites, cloud->sphere, along,
                    ranking, 1, k);
    fcast_store_ranking(ranking, sample, lists);
}

fcast_outcome fcast_cpu_search_orders(const fcast_cloud *cloud, const fcast_flattening *flattening,
                                      const fcast_neighbor_lists *lists) {
    fcast_morton_frame frames[FCAST_SHIFTS];
    fcast_morton_frames(cloud, frames);
    morton_order orders[FCAST_SHIFTS];
    bool sorted = true;
#pragma omp parallel for schedule(dynamic) num_threads(cloud->threads) reduction(&& : sorted)
    for (size_t i = 0; i < FCAST_SHIFTS; i++)
        sorted = sort_order(cloud, frames[i], &orders[i]) && sorted;
    if (sorted) {
        // Samples that follow each other in one order have nearly the same windows in all.
#pragma omp parallel for schedule(dynamic, CHUNK) num_threads(cloud->threads)
        for (size_t place = 0; place < cloud->count; place++)
            search_sample(cloud, orders, orders[0].points[place].index, flattening, lists);
    }
    for (size_t i = 0; i < FCAST_SHIFTS; i++) {
        free(orders[i].points);
        free(orders[i].places);
    }
    return sorted ? FCAST_DONE : FCAST_NO_MEMORY;
}
