#include "src/choose/time_scale.h"

#include "src/base/number.h"
#include "src/base/quantile.h"
#include "src/choose/history.h"
#include "src/choose/reach.h"
#include "src/choose/spacing.h"
#include "src/choose/validate.h"
#include "src/model/logs.h"

#include <math.h>

enum { PAIRS = 2048, MOST_DOUBLINGS = 10 };

#define MOST_GROWTH 1.25
#define NEAR_NEIGHBOR 0.25 // of the radius

double fcast_round_time_scale(double time_scale, double duration) {
    const double unit = duration >= 3 * FCAST_DAY ? FCAST_DAY : duration >= 3 * FCAST_HOUR ? FCAST_HOUR : 1;
    return fcast_round_setting(time_scale * unit) / unit;
}

// Doubles the scale for as long as the reach need hardly grow.
static fcast_status lengthen(const fcast_survey *survey, fcast_field_options trial, double *time_scale,
                             fcast_error *error) {
    fcast_reach first, reach;
    trial.time_scale = *time_scale;
    FCAST_TRY(fcast_choose_reach(survey, &trial, &first, error));
    for (int doubling = 0; doubling < MOST_DOUBLINGS; doubling++) {
        trial.time_scale *= 2;
        FCAST_TRY(fcast_choose_reach(survey, &trial, &reach, error));
        if (reach.radius > MOST_GROWTH * first.radius)
            break;
        *time_scale = trial.time_scale;
    }
    return FCAST_OK;
}

fcast_status fcast_neutral_time_scale(const fcast_survey *survey, const fcast_field_options *settings,
                                      double *time_scale, fcast_error *error) {
    const fcast_survey *in_time = survey->in_time;
    double widest = 0;
    for (int axis = 0; axis < (settings->by_level == FCAST_ON ? 2 : 3); axis++)
        widest = fmax(widest, survey->extent[axis] * settings->stretch[axis]);
    const double duration = in_time->duration > 0 ? in_time->duration : FCAST_DAY;
    *time_scale = (widest > 0 ? widest : 1) / duration;
    if (in_time->duration > 0 && in_time->layout.kind != FCAST_SCATTERED && !settings->cycle)
        FCAST_TRY(lengthen(survey, *settings, time_scale, error));
    *time_scale = fcast_round_time_scale(*time_scale, duration);
    return FCAST_OK;
}

// The rest of a log, from one of a fair draw of readings.
static const fcast_reading *drawn_reading(const fcast_profiles *sensors, size_t i, size_t *left) {
    const size_t sensor = i % sensors->map->count, length = fcast_profile_length(sensors, sensor);
    const size_t reading = (size_t)(fcast_even_share(i, 0) * (double)length);
    *left = length - reading;
    return sensors->readings + sensors->first[sensor] + reading;
}

// That of the slower sensors; 0 where none has two readings.
static double usual_step(const fcast_profiles *sensors) {
    double steps[PAIRS];
    size_t count = 0, left = 0;
    for (size_t i = 0; i < PAIRS; i++) {
        const fcast_reading *from = drawn_reading(sensors, i, &left);
        if (left > 1)
            steps[count++] = from[1].z - from[0].z;
    }
    return count > 0 ? fcast_quantile(steps, count, 0.75) : 0;
}

// The RMS change of a sensor over this long; NaN where no log lasts that long.
static double change_over(const fcast_profiles *sensors, double lag) {
    double sum = 0, count = 0;
    for (size_t i = 0, left = 0; i < PAIRS; i++) {
        const fcast_reading *from = drawn_reading(sensors, i, &left);
        const size_t later = fcast_readings_before(from, left, from->z + lag);
        if (later == left || from[later].z > from->z + 2 * lag)
            continue;
        sum += pow(from[later].value - from->value, 2);
        count++;
    }
    return count > 0 ? sqrt(sum / count) : NAN;
}

static double age_when_wrong_by(const fcast_profiles *sensors, double error) {
    double age = usual_step(sensors);
    while (age > 0 && change_over(sensors, age) < error)
        age *= 2;
    return age > 0 ? age : FCAST_DAY;
}

fcast_status fcast_time_scale_of_logs(const fcast_samples *samples, const double *values,
                                      const fcast_survey *survey, const fcast_field_options *settings,
                                      double *time_scale, fcast_error *error) {
    fcast_field_options apart = fcast_settings_for_snapshots(survey->in_time, settings);
    apart.transform = FCAST_TRANSFORM_NONE;
    apart.fill = FCAST_FILL_NONE;
    apart.backend = FCAST_BACKEND_CPU;
    apart.monitor = (fcast_monitor){0};
    fcast_validation held_out;
    FCAST_TRY(fcast_validate(survey->in_time->places, 0, &apart, &held_out, error));
    fcast_profiles sensors;
    const fcast_status status =
        fcast_logs_gather(samples, values, samples->axes[FCAST_TIME].data, FCAST_POOL_MEAN, &sensors, error);
    if (status == FCAST_OK) {
        double age = age_when_wrong_by(&sensors, held_out.rms);
        age = settings->cycle ? fmin(age, fcast_mean_seconds(fcast_cycle_step(settings->cycle))) : age;
        *time_scale = fcast_round_time_scale(NEAR_NEIGHBOR * settings->radius / age, 100 * age);
    }
    fcast_profiles_free(&sensors);
    return status;
}
