// Casts one ray through the grid, up to the opaque layers, and composites it over them.
//
// One of VOLUME, MAXIMUM, ISOSURFACE and SLICES is defined, with any of GAPS, CONTOURS, LAYERS and LEAPS.
// Variants are compiled apart because a software renderer pays for every branch, taken or not. For the same
// reason the inner loops have a fixed length, and hold only what every sample needs.
// Positions are in cells: node i is at i.
in vec2 ndc;
out vec4 fragment;

uniform sampler3D grid;     // red: the value. Green: presence, which is above one half where there is data.
uniform sampler3D leaps;    // for each brick, the distance in bricks to one with something to show
uniform sampler2D transfer; // colour and the square root of opacity, along the range
uniform sampler2D layer_color, layer_depth;

uniform mat4 clip_to_cells;
uniform mat3 cells_to_eye, gradient_to_eye;
uniform vec3 texel, low, high; // the size of a cell in the texture, and the part of the grid to draw
uniform vec2 to_fraction;      // scale and offset from a stored value to a fraction of the range
uniform vec2 to_level;         // the same from a fraction to a level, which is whole on a surface
uniform vec3 slices;
uniform vec2 jitter;
uniform float phase, step_cells, extinction, line_width;

#if defined(ISOSURFACE) || defined(VOLUME) && defined(CONTOURS)
#define SURFACES
#endif

const int RUN = 6; // samples between looks at the bricks
const float OPAQUE = 0.99;
const float LONGEST_STEP = 0.01; // of the box's longest side for each step_cells, which matters to coarse grids

struct Ray {
    vec3 first, stride; // sample i is at first + i * stride
    float count;
    float stride_length; // in longest sides
    vec2 ends;           // where the ray enters and leaves, as values of i
};

// A ray's state. `stopped` says that a surface lies between the last two samples.
struct Walk {
    vec4 sum;
    float i; // the next sample
    vec2 before, here;
    float band;
    float resumed; // the first sample since the last leap
    bool stopped;
};

// The fraction of the range, and how fully the grid is there.
vec2 field(vec3 at) {
    vec2 stored = textureLod(grid, (at + 0.5) * texel, 0.0).rg;
#ifdef GAPS
    return vec2(stored.r * to_fraction.x + to_fraction.y, clamp(4.0 * stored.g - 2.0, 0.0, 1.0));
#else
    return vec2(stored.r * to_fraction.x + to_fraction.y, 1.0);
#endif
}

vec4 classify(float fraction) {
    vec4 entry = texelFetch(transfer, ivec2(clamp(fraction, 0.0, 1.0) * float(TRANSFER_SIZE - 1) + 0.5, 0), 0);
    return vec4(entry.rgb, entry.a * entry.a);
}

vec4 under(vec4 sum, vec3 color, float alpha) {
    return sum + (1.0 - sum.a) * alpha * vec4(color, 1);
}

// Surfaces are sought from end to end, so that they meet the box and the layers. For that, the first and the
// last sample are extra ones that lie on the ends, and hold no fog.
vec3 place(Ray ray, float i) {
#ifdef SURFACES
    i = clamp(i, ray.ends.x, ray.ends.y);
#endif
    return ray.first + i * ray.stride;
}

// The first sample from i on that is in a brick with something to show.
float leap(Ray ray, float i) {
    vec3 ahead = step(0.0, ray.stride), per_cell = (2.0 * ahead - 1.0) / max(abs(ray.stride), 1e-9);
    while (i < ray.count) {
        vec3 brick = floor(max(clamp(ray.first + i * ray.stride, low, high), 0.0) / BRICK);
        float bricks = floor(texelFetch(leaps, ivec3(brick), 0).r * 255.0 + 0.5);
        if (bricks == 0.0)
            break;
        vec3 exits = (BRICK * (brick + mix(vec3(1.0 - bricks), vec3(bricks), ahead)) - ray.first) * per_cell;
        i = max(i + 1.0, ceil(min(exits.x, min(exits.y, exits.z))));
    }
    return i;
}

#ifdef SURFACES
vec3 normal_at(vec3 at) {
    const vec2 e = vec2(1, 0);
    vec3 gradient = vec3(field(at + e.xyy).x - field(at - e.xyy).x, field(at + e.yxy).x - field(at - e.yxy).x,
                         field(at + e.yyx).x - field(at - e.yyx).x);
    return normalize(gradient_to_eye * gradient + vec3(0, 0, 1e-12));
}

// Shadows deepen the colour in place of greying it, so that a surface can still be found on the colour bar.
vec3 glowing(vec3 color, vec3 normal, vec3 to_eye) {
    float shade = lit(vec3(0.8), normal, to_eye).x / 0.8;
    return min(mix(0.62 * color * color, color, clamp(1.9 * shade - 0.75, 0.0, 1.0)) + max(shade - 1.0, 0.0), 1.0);
}

// Which pair of surfaces a value lies between.
float band_of(float fraction) {
#ifdef ISOSURFACE
    return clamp(floor(fraction * to_level.x + to_level.y), -1.0, 0.0);
#else
    return floor(clamp(fraction, 1e-3, 1.0 - 1e-3) * to_level.x + to_level.y);
#endif
}

// Adds the next surface between the last two samples, and moves past it.
void cross_surface(Ray ray, inout Walk walk) {
    float onward = sign(band_of(walk.here.x) - walk.band);
    float fraction = (walk.band + max(onward, 0.0) - to_level.y) / to_level.x;
    float back = clamp((walk.here.x - fraction) / (walk.here.x - walk.before.x), 0.0, 1.0);
    vec3 normal = normal_at(mix(place(ray, walk.i - 1.0), place(ray, walk.i - 2.0), back));
    vec3 to_eye = -normalize(cells_to_eye * ray.stride);
    vec4 look = classify(fraction);
    float presence = mix(walk.here.y, walk.before.y, back);
#ifdef ISOSURFACE
    float alpha = presence;
#else
    // A thin film is more opaque where it is seen at a slant, which draws its outline.
    float alpha = 1.0 - exp(-presence * 0.55 * sqrt(look.a) / (abs(dot(normal, to_eye)) + 0.15));
#endif
    walk.sum = under(walk.sum, glowing(look.rgb, normal, to_eye), alpha);
    walk.band += onward;
    walk.stopped = walk.band != band_of(walk.here.x);
}
#endif

#if defined(VOLUME) || defined(ISOSURFACE)
// 1 - exp(-depth) to within 0.015, and far closer for the thin steps that are usual.
float absorbed(float depth) {
    return 1.0 - 1.0 / (1.0 + depth * (1.0 + depth * (0.5 + depth * 0.2)));
}

// Takes one sample, unless the ray has ended or has stopped at a surface.
void advance(Ray ray, inout Walk walk) {
    bool moves = walk.i < ray.count && !walk.stopped;
    vec2 here = field(place(ray, walk.i));
#ifdef VOLUME
    bool holds_fog = moves;
#ifdef SURFACES
    holds_fog = holds_fog && walk.i > 0.0 && walk.i < ray.count - 1.0;
#endif
    vec4 look = classify(here.x);
    float depth = extinction * ray.stride_length * look.a * here.y;
    walk.sum = under(walk.sum, look.rgb, absorbed(holds_fog ? depth : 0.0));
#endif
#ifdef SURFACES
    walk.before = moves ? walk.here : walk.before;
    walk.here = moves ? here : walk.here;
    float band = band_of(walk.here.x);
    bool is_joined = walk.i > walk.resumed && walk.here.y + walk.before.y > 0.0;
    walk.band = moves && !is_joined ? band : walk.band;
    walk.stopped = walk.band != band;
#endif
    walk.i += float(moves);
}

// Goes on to the next surface, or to the end.
void run(Ray ray, inout Walk walk) {
    while (walk.i < ray.count && walk.sum.a < OPAQUE && !walk.stopped) {
#if defined(LEAPS) && defined(SURFACES)
        float next = leap(ray, max(walk.i - 1.0, 0.0)) - 1.0; // a surface needs a sample on each side
        walk.resumed = next > walk.i ? next : walk.resumed;
        walk.i = max(walk.i, next);
#elif defined(LEAPS)
        walk.i = leap(ray, walk.i);
#endif
        for (int k = 0; k < RUN; k++)
            advance(ray, walk);
    }
}

vec4 march(Ray ray) {
    Walk walk = Walk(vec4(0), 0.0, vec2(0), vec2(0), 0.0, 0.0, false);
#ifdef SURFACES
    while (true) {
        run(ray, walk);
        if (!walk.stopped || walk.sum.a >= OPAQUE)
            break;
        cross_surface(ray, walk);
    }
#else
    run(ray, walk);
#endif
    return walk.sum.a < OPAQUE ? walk.sum : walk.sum / walk.sum.a;
}
#endif

#ifdef MAXIMUM
// The low end of the range is clear, so that what is behind the grid shows through.
vec4 march(Ray ray) {
    float highest = 0.0, i = 0.0;
    while (i < ray.count && highest < 1.0) {
#ifdef LEAPS
        i = leap(ray, i);
#endif
        for (int k = 0; k < RUN; k++, i++) {
            vec2 here = field(place(ray, min(i, ray.count - 1.0)));
            highest = max(highest, here.y > 0.0 ? here.x : 0.0);
        }
    }
    return under(vec4(0), classify(highest).rgb, smoothstep(0.0, 0.25, highest));
}
#endif

#ifdef SLICES
// Slices are unlit, so that their colours are those of the colour bar.
vec4 paint(vec3 at, bool inside) {
    vec2 here = field(at);
    vec3 color = classify(here.x).rgb;
#ifdef CONTOURS
    float level = here.x * to_level.x + to_level.y, slope = length(vec2(dFdx(level), dFdy(level)));
    float cover = clamp(0.5 * line_width + 0.5 - abs(fract(level + 0.5) - 0.5) / max(slope, 1e-9), 0.0, min(line_width, 1.0));
    vec3 ink = dot(color, vec3(0.3, 0.6, 0.1)) < 0.41 ? vec3(1) : vec3(0.08);
    float nearest = (floor(level + 0.5) - to_level.y) / to_level.x;
    color = mix(color, ink, nearest > 1e-3 && nearest < 0.999 && slope > 1e-6 ? 0.56 * cover : 0.0);
#endif
    return vec4(color, inside ? here.y : 0.0);
}

// Each slice is painted before they are ordered, so that neighbouring pixels give it a slope.
vec4 cut(vec3 start, vec3 course, float enter, float leave) {
    vec3 t = clamp((slices - start) / course, -1.0, 2.0);
    vec4 sum = vec4(0), paints[3];
    for (int axis = 0; axis < 3; axis++)
        paints[axis] = paint(start + t[axis] * course, enter <= leave && t[axis] >= enter - 1e-5 && t[axis] <= leave + 1e-5);
    ivec3 rank = ivec3(int(t.y < t.x) + int(t.z < t.x), int(t.x <= t.y) + int(t.z < t.y), int(t.x <= t.z) + int(t.y <= t.z));
    for (int i = 0; i < 3; i++) {
        vec4 next = rank.x == i ? paints[0] : rank.y == i ? paints[1] : paints[2];
        sum = under(sum, next.rgb, next.a);
    }
    return sum;
}
#endif

vec3 unproject(float depth) {
    vec4 at = clip_to_cells * vec4(ndc - jitter, 2.0 * depth - 1.0, 1);
    return at.xyz / at.w;
}

void main() {
#ifdef LAYERS
    vec4 behind = texelFetch(layer_color, ivec2(gl_FragCoord.xy), 0);
    float depth = texelFetch(layer_depth, ivec2(gl_FragCoord.xy), 0).r;
#else
    vec4 behind = vec4(0);
    float depth = 1.0;
#endif
    vec3 start = unproject(0.0), course = unproject(depth) - start;
    course = mix(course, vec3(1e-9), lessThan(abs(course), vec3(1e-9)));
    vec3 to_low = (low - start) / course, to_high = (high - start) / course;
    vec3 enters = min(to_low, to_high), leaves = max(to_low, to_high);
    float enter = max(max(enters.x, enters.y), max(enters.z, 0.0));
    float leave = any(greaterThan(low, high)) ? -1.0 : min(min(leaves.x, leaves.y), min(leaves.z, 1.0));
#ifdef SLICES
    vec4 sum = cut(start, course, enter, leave);
#else
    // Whole steps span the ray exactly. Each pixel samples its own part of them (the R2 sequence), which
    // turns bands into fine noise that the passes average out.
    vec3 span = max(leave - enter, 0.0) * course;
    float span_length = length(cells_to_eye * span);
    float shift = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403)) + phase);
#ifdef ISOSURFACE
    shift = 0.5; // a surface is found between samples, so it has no bands
#endif
    Ray ray;
    ray.count = ceil(max(length(span), span_length / LONGEST_STEP) / step_cells);
    ray.stride = span / max(ray.count, 1.0);
    ray.stride_length = span_length / max(ray.count, 1.0);
#ifdef SURFACES
    shift -= 1.0;
#endif
    ray.first = start + enter * course + shift * ray.stride;
    ray.ends = vec2(0, ray.count) - shift;
#ifdef SURFACES
    ray.count += 2.0 * sign(ray.count);
#endif
    vec4 sum = march(ray);
#endif
    fragment = sum + (1.0 - sum.a) * behind;
}
