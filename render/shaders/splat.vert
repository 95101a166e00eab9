// One triangle around each disc. A disc without a normal faces the eye.
uniform usamplerBuffer discs; // centre and radius, then normal and colour
uniform mat4 eye_to_clip;
uniform vec2 jitter;
uniform float size;
out vec2 in_disc; // in radii from the centre
flat out vec3 color;

void main() {
    const vec2 corners[3] = vec2[](vec2(0, 2), vec2(-1.7321, -1), vec2(1.7321, -1));
    int texel = gl_VertexID / 3 * 2;
    vec4 circle = uintBitsToFloat(texelFetch(discs, texel));
    uvec4 look = texelFetch(discs, texel + 1);
    bool perspective = eye_to_clip[2][3] != 0.0;
    vec3 to_eye = perspective ? normalize(-circle.xyz) : vec3(0, 0, 1);
    vec3 normal = uintBitsToFloat(look.xyz);
    normal = normal == vec3(0) ? to_eye : normal;

    vec3 across = normalize(cross(normal, abs(normal.x) < 0.6 ? vec3(1, 0, 0) : vec3(0, 1, 0)));
    float radius = circle.w * size;
    in_disc = corners[gl_VertexID % 3];
    vec3 corner = circle.xyz + radius * (in_disc.x * across + in_disc.y * cross(normal, across));
#ifdef COLOR_PASS
    // Discs within a radius of the nearest one belong to the same surface.
    corner += radius * (perspective ? normalize(-corner) : to_eye);
    // Edge on, nothing tells which side of a disc is seen, so the light on both counts.
    vec3 paint = vec3(look.www >> uvec3(0, 8, 16) & 255u) / 255.0;
    float facing = dot(normal, to_eye);
    color = mix(lit(paint, reflect(normal, to_eye), to_eye), lit(paint, normal, to_eye),
                smoothstep(-0.35, 0.35, abs(facing)));
#else
    color = vec3(0);
#endif
    gl_Position = eye_to_clip * vec4(corner, 1);
    gl_Position.xy += jitter * gl_Position.w;
}
