// The ground as a lattice of vertices, which need no buffer but their indices. Its outer ring hangs down to the
// bottom of the box, so that the ground looks solid.
uniform sampler2D floors;
uniform mat4 box_to_clip;
uniform vec3 low, high; // the part of the box that is drawn
uniform vec2 jitter;
uniform ivec2 nodes;    // without the ring
uniform float downward;
out vec3 point;
out float skirt;

void main() {
    ivec2 node = ivec2(gl_VertexID % (nodes.x + 2), gl_VertexID / (nodes.x + 2)) - 1;
    ivec2 inner = clamp(node, ivec2(0), nodes - 1);
    point.xy = mix(low.xy, high.xy, vec2(inner) / vec2(nodes - 1));
    vec2 size = vec2(textureSize(floors, 0));
    point.z = textureLod(floors, (point.xy * (size - 1.0) + 0.5) / size, 0.0).r;
    skirt = float(node != inner);
    point.z = clamp(point.z + 100.0 * skirt * downward, low.z - 0.02 * float(downward < 0.0), high.z + 0.02 * float(downward > 0.0));
    gl_Position = box_to_clip * vec4(point, 1);
    gl_Position.xy += jitter * gl_Position.w;
}
