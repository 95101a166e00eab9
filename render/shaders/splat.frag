// A disc's colour times its weight, and the weight. This falls steeply, so that each point rules the part of
// the surface that is nearest to it.
in vec2 in_disc;
flat in vec3 color;
out vec4 fragment;

void main() {
    float radius2 = dot(in_disc, in_disc);
    if (radius2 > 1.0)
        discard;
    fragment = vec4(color, 1) * exp(-7.0 * radius2);
}
