// Precedes every shader.

// Lights a surface from over the viewer's left shoulder. The normal and the direction to the eye are unit
// vectors in eye space, and either side of the surface may face the eye.
vec3 lit(vec3 color, vec3 normal, vec3 to_eye) {
    const vec3 to_light = vec3(-0.40, 0.62, 0.675);
    normal = dot(normal, to_eye) < 0.0 ? -normal : normal;
    float key = 0.5 + 0.5 * dot(normal, to_light);
    float highlight = pow(max(dot(normal, normalize(to_light + to_eye)), 0.0), 40.0);
    return min(color * (0.36 + 0.54 * key * key + 0.18 * dot(normal, to_eye)) + 0.14 * highlight, 1.0);
}
