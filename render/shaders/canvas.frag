// A stroke has its offset from the middle in shape.xy, a radius (0 for a straight line) in z, and half its
// width in w. A glyph has its place in the atlas in xy, and 0 in w.
in vec4 shape;
flat in vec4 color;
uniform sampler2D atlas;
out vec4 fragment;

void main() {
    float off = abs(length(shape.xy) - shape.z);
    float stroke = max(min(off + 0.5, shape.w) - max(off - 0.5, -shape.w), 0.0);
    float cover = shape.w > 0.0 ? stroke : textureLod(atlas, shape.xy, 0.0).r;
    fragment = vec4(color.rgb, 1) * color.a * cover;
}
