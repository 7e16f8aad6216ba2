/* Between normalized values and the plain ones that ports hold. */
#include "internal.h"

/* A logarithmic range that reaches zero turns linear 80 dB below its far end. */
static const double KNEE = 1e-4;

static double knee_of(const pw_lv2_scale *scale) {
    return KNEE * MAX(fabs(scale->low), fabs(scale->high));
}

static double warp(const pw_lv2_scale *scale, double plain) {
    if (scale->curve == PW_LV2_LOGARITHMIC) return log(plain / scale->low);
    return scale->curve == PW_LV2_THROUGH_ZERO ? asinh(plain / knee_of(scale)) : plain;
}

float pw_lv2_to_plain(const pw_lv2_scale *scale, double value) {
    value = value > 0 ? MIN(value, 1) : 0;
    if (scale->steps) {
        int32_t step = MIN(scale->steps, (int32_t)(value * (scale->steps + 1)));
        if (scale->points) return scale->points[step];
        value = (double)step / scale->steps;
    }
    double low = warp(scale, scale->low), span = warp(scale, scale->high) - low;
    double warped = low + value * span;
    if (fabs(warped) < 1e-12 * fabs(span)) warped = 0;
    if (scale->curve == PW_LV2_LOGARITHMIC) return (float)(scale->low * exp(warped));
    return (float)(scale->curve == PW_LV2_THROUGH_ZERO ? knee_of(scale) * sinh(warped) : warped);
}

double pw_lv2_from_plain(const pw_lv2_scale *scale, double plain) {
    if (scale->low == scale->high) return 0;
    plain = plain > scale->low ? MIN(plain, scale->high) : scale->low;
    if (scale->points) {
        int32_t nearest = 0;
        for (int32_t i = 1; i <= scale->steps; i++)
            if (fabs(scale->points[i] - plain) < fabs(scale->points[nearest] - plain)) nearest = i;
        return (double)nearest / scale->steps;
    }
    double low = warp(scale, scale->low);
    double value = (warp(scale, plain) - low) / (warp(scale, scale->high) - low);
    return scale->steps ? (double)(int32_t)(value * scale->steps + 0.5) / scale->steps : value;
}
