// The layouts are those of the Interface Control Document for the RDA/RPG (NOAA 2620002), table XVII.
#include "io/radar/level2_radials.h"

#include "src/data/calendar.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINK_BYTES = 12, // before each message
    MESSAGE_HEADER = 16,
    FRAME_BYTES = 2432, // of any message that does not give its own length
    LEGACY_RADIAL = 1,
    MODEL_DATA = 29,
    RADIAL = 31,
    RADIAL_HEADER = 32,
    MOST_BLOCKS = 32,
    MOMENT_HEADER = 28,
    MOST_RADIALS = 1 << 17
};

enum { STARTS_SWEEP = 0, ENDS_SWEEP = 2, STARTS_VOLUME = 3, ENDS_VOLUME = 4, STARTS_LAST_SWEEP = 5 };

static double real_at(const unsigned char *at) {
    const uint32_t bits = fcast_big32(at);
    float number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static double signed_at(const unsigned char *at) {
    return (double)fcast_big16(at) - (at[0] & 0x80 ? 0x10000 : 0);
}

// NULL where the radial does not hold that many bytes of the block.
static const unsigned char *block_of(const fcast_radial *radial, size_t block, size_t bytes) {
    const size_t start = fcast_big32(radial->bytes + RADIAL_HEADER + 4 * block);
    return start >= RADIAL_HEADER && start <= radial->size && bytes <= radial->size - start
               ? radial->bytes + start
               : NULL;
}

static bool is_name_letter(unsigned char letter) {
    return (letter >= 'A' && letter <= 'Z') || (letter >= '0' && letter <= '9');
}

bool fcast_radial_moment(const fcast_radial *radial, size_t block, fcast_moment *moment) {
    const unsigned char *at = block_of(radial, block, MOMENT_HEADER);
    if (!at || at[0] != 'D')
        return false;
    *moment = (fcast_moment){.count = fcast_big16(at + 8),
                             .word_bytes = at[19] / 8,
                             .first_range = signed_at(at + 10),
                             .spacing = signed_at(at + 12),
                             .scale = real_at(at + 20),
                             .offset = real_at(at + 24),
                             .words = at + MOMENT_HEADER};
    for (int i = 0; i < 3 && is_name_letter(at[1 + i]); i++)
        moment->name[i] = (char)at[1 + i];
    return moment->name[0] && (at[19] == 8 || at[19] == 16) && moment->spacing > 0 &&
           isnormal(moment->scale) && isfinite(moment->offset) &&
           block_of(radial, block, MOMENT_HEADER + moment->count * moment->word_bytes);
}

static void read_site(const unsigned char *at, double site[3]) {
    const double longitude = real_at(at + 12), latitude = real_at(at + 8);
    const double unit = fabs(latitude) > 90 ? 1e-3 : 1; // some airport radars give thousandths of a degree
    site[0] = longitude * unit;
    site[1] = latitude * unit;
    site[2] = signed_at(at + 16) + fcast_big16(at + 18); // the ground, and the feedhorn above it
}

// False where a block is damaged.
static bool read_blocks(fcast_radial *radial) {
    for (size_t block = 0; block < radial->block_count; block++) {
        const unsigned char *at = block_of(radial, block, 4);
        fcast_moment moment;
        if (!at && fcast_big32(radial->bytes + RADIAL_HEADER + 4 * block) == 0)
            continue;
        if (!at || (at[0] != 'R' && !fcast_radial_moment(radial, block, &moment)))
            return false;
        if (memcmp(at, "RVOL", 4) == 0 && block_of(radial, block, 20))
            read_site(at, radial->site);
        if (memcmp(at, "RRAD", 4) == 0 && block_of(radial, block, 18))
            radial->nyquist = signed_at(at + 16) / 100;
    }
    return true;
}

static bool read_radial(const unsigned char *at, size_t size, fcast_radial *radial) {
    if (size < RADIAL_HEADER)
        return false;
    const unsigned status = at[21] & 0x0f;
    *radial = (fcast_radial){
        .bytes = at,
        .size = size,
        .block_count = fcast_big16(at + 30),
        .number = fcast_big16(at + 10),
        .cut = at[22],
        .starts_sweep = status == STARTS_SWEEP || status == STARTS_VOLUME || status == STARTS_LAST_SWEEP,
        .ends_sweep = status == ENDS_SWEEP || status == ENDS_VOLUME,
        .ends_volume = status == ENDS_VOLUME,
        .azimuth = real_at(at + 12),
        .elevation = real_at(at + 24),
        .time = ((double)fcast_big16(at + 8) - 1) * FCAST_DAY + fcast_big32(at + 4) / 1000.0,
        .nyquist = NAN,
        .site = {NAN, NAN, NAN}};
    return radial->block_count <= MOST_BLOCKS && RADIAL_HEADER + 4 * radial->block_count <= size &&
           fabs(radial->azimuth) <= 360 && fabs(radial->elevation) <= 360 && read_blocks(radial);
}

// With its link's bytes.
static size_t length_of(const unsigned char *header) {
    const size_t halfwords = fcast_big16(header);
    if (header[3] != RADIAL && header[3] != MODEL_DATA)
        return FRAME_BYTES;
    return LINK_BYTES + (halfwords == 0xffff ? fcast_big32(header + 12) : 2 * halfwords);
}

static bool list_record(const fcast_level2_record *record, fcast_radials *radials) {
    enum { HEADERS = LINK_BYTES + MESSAGE_HEADER };
    for (size_t at = 0, length; record->size - at >= HEADERS && radials->count < MOST_RADIALS; at += length) {
        const unsigned char *header = record->bytes + at + LINK_BYTES;
        length = length_of(header);
        if (length < HEADERS || length > record->size - at)
            break;
        radials->legacy += header[3] == LEGACY_RADIAL;
        fcast_radial radial;
        if (header[3] != RADIAL || !read_radial(header + MESSAGE_HEADER, length - HEADERS, &radial))
            continue;
        if ((radials->count & (radials->count - 1)) == 0) { // the capacity is the next power of two
            fcast_radial *grown =
                realloc(radials->items, (radials->count ? 2 * radials->count : 1) * sizeof *grown);
            if (!grown)
                return false;
            radials->items = grown;
        }
        radials->items[radials->count++] = radial;
    }
    return true;
}

fcast_status fcast_radials_list(const fcast_level2_records *records, fcast_radials *radials,
                                fcast_error *error) {
    *radials = (fcast_radials){0};
    for (size_t i = 0; i < records->count; i++)
        if (records->items[i].bytes && !list_record(&records->items[i], radials))
            return fcast_out_of_memory(error, "the radar's rays");
    return FCAST_OK;
}
