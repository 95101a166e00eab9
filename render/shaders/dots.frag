// A bead with a darker rim, which sets it off from a volume of its own colour.
flat in vec3 color;
uniform float diameter;
out vec4 fragment;

void main() {
    vec2 offset = (2.0 * gl_PointCoord - 1.0) * vec2(1, -1);
    float radius2 = dot(offset, offset);
    if (radius2 > 1.0 && diameter > 1.5)
        discard;
    vec3 bead = lit(color, vec3(offset, sqrt(max(1.0 - radius2, 0.0))), vec3(0, 0, 1));
    fragment = vec4(mix(0.85 * color, bead, smoothstep(1.5, 4.0, diameter)), 1);
}
