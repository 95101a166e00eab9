layout(location = 0) in vec3 position;
layout(location = 1) in vec4 color_in;
uniform mat4 box_to_clip;
uniform vec2 jitter;
uniform float diameter; // pixels
uniform vec4 lift;      // in clip space and for w = 1, from a bead's centre to its front
flat out vec3 color;
flat out float bulge; // the same in depth

void main() {
    color = color_in.rgb;
    gl_Position = box_to_clip * vec4(position, 1);
    gl_Position.xy += jitter * gl_Position.w;
    vec4 front = gl_Position + lift * gl_Position.w;
    bulge = 0.5 * (front.z / front.w - gl_Position.z / gl_Position.w);
    gl_PointSize = diameter;
}
