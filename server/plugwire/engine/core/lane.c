/* Looking up a lane. The cursor makes playback cost the same however long the lane is. */
#include "internal.h"

static bool covers(const pw_lane *lane, int64_t index, int64_t position) {
    return index < lane->count && (index < 0 || lane->times[index] <= position) &&
           (index + 1 == lane->count || position < lane->times[index + 1]);
}

/* The last point at or before the position, or -1. */
int64_t pw_lane_seek(pw_param *param, int64_t position) {
    const pw_lane *lane = param->lane;
    for (int64_t index = param->cursor; index < param->cursor + 3; index++)
        if (covers(lane, index, position)) return param->cursor = index;
    int64_t low = -1, high = lane->count;
    while (high - low > 1) {
        int64_t middle = low + (high - low) / 2;
        if (lane->times[middle] <= position) low = middle;
        else high = middle;
    }
    return param->cursor = low;
}

double pw_lane_value(pw_param *param, int64_t position) {
    const pw_lane *lane = param->lane;
    int64_t i = pw_lane_seek(param, position);
    if (i < 0) return lane->values[0];
    if (param->steps || i + 1 == lane->count) return lane->values[i];
    double along =
        (double)(position - lane->times[i]) / (double)(lane->times[i + 1] - lane->times[i]);
    return lane->values[i] + (lane->values[i + 1] - lane->values[i]) * along;
}

/* How many frames pass before a jump of that size is written, up to `most`. */
int32_t pw_lane_until_jump(pw_param *param, int64_t position, int32_t most, double least_jump) {
    const pw_lane *lane = param->lane;
    int64_t i = pw_lane_seek(param, position - 1) + 1;
    for (; i + 1 < lane->count && lane->times[i] < position + most; i++)
        if (lane->times[i + 1] == lane->times[i] &&
            fabs(lane->values[i + 1] - lane->values[i]) > least_jump)
            return (int32_t)(lane->times[i] - position);
    return most;
}
