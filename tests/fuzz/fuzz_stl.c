// STL: whatever is read lies within its box, and a line outside that meets nothing.
#include "tests/fuzz/fuzz.h"

#include "io/domain/stl.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fcast_walls *walls = NULL;
    if (fcast_stl_parse((const char *)data, size, "fuzz.stl", &walls, NULL) != FCAST_OK)
        return 0;
    const fcast_wall_box box = walls->boxes[0];
    for (size_t i = 0; i < 9 * walls->count; i++) {
        const double number = walls->triangles[i / 9].corners[i / 3 % 3][i % 3];
        if (!(number >= box.min[i % 3] && number <= box.max[i % 3]))
            abort();
    }
    const double past = box.max[0] + fabs(box.max[0]) + 1;
    if (!fcast_walls_see(walls, (const double[]){past, box.min[1], box.min[2]},
                         (const double[]){past, box.max[1], box.max[2]}))
        abort();
    fcast_walls_see(walls, box.min, box.max);
    fcast_walls_free(walls);
    return 0;
}
