layout(location = 0) in vec3 position;
layout(location = 1) in vec4 color_in;
uniform mat4 box_to_clip;
uniform vec2 jitter;
uniform float diameter; // pixels
flat out vec3 color;

void main() {
    color = color_in.rgb;
    gl_Position = box_to_clip * vec4(position, 1);
    gl_Position.xy += jitter * gl_Position.w;
    gl_PointSize = diameter;
}
