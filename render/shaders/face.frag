// Paints a sheet. The data are unlit, so that their colours are those of the colour bar.
in vec2 place;
out vec4 fragment;

uniform sampler2D planes; // the first four of sheet.h
uniform sampler2D shores, transfer;
uniform vec4 gap, land, seabed, paper;
uniform float masks; // 1 where the ground lies over the data, and 0 where it shows only in their gaps
uniform float pitch; // of the hatching, in pixels

// How much of the pixel a number is above 0 in.
float share(float number) {
    return clamp(0.5 + number / max(fwidth(number), 1e-9), 0.0, 1.0);
}

void main() {
    vec2 nodes = vec2(textureSize(planes, 0));
    vec2 at = (place * (nodes - 1.0) + 0.5) / nodes;
    vec4 here = textureLod(planes, at, 0.0);
    vec3 color = texelFetch(transfer, ivec2(clamp(here.x, 0.0, 1.0) * float(textureSize(transfer, 0).x - 1) + 0.5, 0), 0).rgb;

    float off_line = abs(fract((gl_FragCoord.x - gl_FragCoord.y) / pitch) - 0.5) * pitch;
    float hatch = clamp(0.5 + 0.085 * pitch - off_line / 1.414, 0.0, 1.0);
    color = mix(color, paper.rgb, share(here.z) * (0.2 + 0.5 * hatch));

    float ashore = share(textureLod(shores, at, 0.0).r), buried = share(here.w);
    vec4 ground = mix(seabed, land, ashore);
    vec3 behind = mix(gap.rgb, ground.rgb, ground.a * max(ashore, buried));
    fragment = vec4(mix(behind, color, share(here.y) * (1.0 - masks * buried)), 1);
}
