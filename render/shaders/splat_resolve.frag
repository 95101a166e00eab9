// The weighted mean of the discs on the nearest surface, at that surface's depth.
uniform sampler2D sums, depths;
out vec4 fragment;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 sum = texelFetch(sums, pixel, 0);
    if (sum.a == 0.0)
        discard;
    fragment = vec4(sum.rgb / sum.a, 1);
    gl_FragDepth = texelFetch(depths, pixel, 0).r;
}
