// Matt, and paler on land. It is cut off at the bottom of the box, and level where it reaches the top.
in vec3 point;
in float skirt;
out vec4 fragment;

uniform mat3 box_to_eye;
uniform vec3 low, high;
uniform vec4 land, seabed;
uniform float downward, sea_level;

void main() {
    vec3 normal = normalize(cross(box_to_eye * dFdx(point), box_to_eye * dFdy(point)));
    if (point.z < low.z - 1e-5 || point.z > high.z + 1e-5)
        discard;
    vec3 color = downward * (point.z - sea_level) < 1e-3 && skirt < 1e-3 ? land.rgb : seabed.rgb;
    fragment = vec4(mix(color, lit(color, normal, vec3(0, 0, 1)), 0.6), 1);
}
