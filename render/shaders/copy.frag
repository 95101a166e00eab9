// Stretches a texture over the viewport.
in vec2 ndc;
uniform sampler2D source;
out vec4 fragment;

void main() {
    fragment = textureLod(source, 0.5 + 0.5 * ndc, 0.0);
}
