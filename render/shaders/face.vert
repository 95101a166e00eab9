// A quad from four vertices of a strip, which need no buffer.
uniform vec4 corner, sides[2]; // in clip space
out vec2 place;

void main() {
    place = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = corner + place.x * sides[0] + place.y * sides[1];
}
