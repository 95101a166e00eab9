layout(location = 0) in vec2 at; // pixels from the top left corner
layout(location = 1) in vec4 shape_in;
layout(location = 2) in uint rgba;
uniform vec2 size;
out vec4 shape;
flat out vec4 color;

void main() {
    shape = shape_in;
    color = vec4(uvec4(rgba) >> uvec4(24, 16, 8, 0) & 255u) / 255.0;
    gl_Position = vec4((2.0 * at / size - 1.0) * vec2(1, -1), 0, 1);
}
