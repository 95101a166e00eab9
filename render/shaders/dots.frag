// A bead with a darker rim, which sets it off from a volume of its own colour. It has a sphere's depth, so
// that a close row of beads merges into a lit tube and not into a stack of rims.
flat in vec3 color;
flat in float bulge;
uniform float diameter;
out vec4 fragment;

void main() {
    vec2 offset = (2.0 * gl_PointCoord - 1.0) * vec2(1, -1);
    float radius2 = dot(offset, offset);
    if (radius2 > 1.0 && diameter > 1.5)
        discard;
    vec3 normal = vec3(offset, sqrt(max(1.0 - radius2, 0.0)));
    vec3 bead = lit(color, normal, vec3(0, 0, 1));
    gl_FragDepth = gl_FragCoord.z + bulge * normal.z;
    fragment = vec4(mix(0.85 * color, bead, smoothstep(1.5, 4.0, diameter)), 1);
}
