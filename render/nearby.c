#include "render/nearby.h"

#include "render/moment.h"
#include "render/shortlist.h"
#include "src/space/metric.h"

fcast_nearby fcast_profiles_near(const fcast_scene *scene, const double place[2]) {
    const fcast_samples *map = scene->subject->profiles.map;
    fcast_nearby found = {0};
    if (!map)
        return found;
    const fcast_present present =
        fcast_present_of(&scene->subject->data, &scene->recipe.options, scene->time);
    const fcast_metric metric = fcast_metric_of(map, (double[]){1, 1, 1});
    for (size_t i = 0; i < map->count; i++) {
        double offset[3];
        if (!fcast_is_present(&present, map, i))
            continue;
        fcast_metric_offset(&metric, (double[]){place[0], place[1], 0},
                            (double[]){map->axes[0].data[i], map->axes[1].data[i], 0}, offset);
        fcast_shortlist(found.profiles, found.distances, &found.count, FCAST_NEARBY, i,
                        hypot(offset[0], offset[1]));
    }
    return found;
}
