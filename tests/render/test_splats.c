// The screen-space search against brute force, the point budget, and what the splat layer draws.
#include "io/read/reader.h"
#include "render/budget.h"
#include "render/gl.h"
#include "render/offscreen.h"
#include "render/splats.h"
#include "render/splats_search.h"
#include "src/base/random.h"

#include <cglm/cglm.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { K = 8 };
static const double RADIUS = 0.45; // of the sphere, which is centred in the box

// The camera looks down the z axis at the middle of the box.
static fcast_frame frame_at(float distance, bool perspective, int width, int height) {
    fcast_frame frame = {.width = width, .height = height, .pixel_scale = 1};
    const float aspect = (float)width / (float)height;
    glm_translate_make(frame.box_to_eye, (vec3){-0.5F, -0.5F, -0.5F - distance});
    if (perspective)
        glm_perspective(0.6F, aspect, 0.05F, 5, frame.eye_to_clip);
    else
        glm_ortho(-0.5F * aspect, 0.5F * aspect, -0.5F, 0.5F, 0.05F, 5, frame.eye_to_clip);
    return frame;
}

static float *random_sphere(size_t count) {
    float *positions = malloc(3 * count * sizeof *positions);
    assert_non_null(positions);
    fcast_random random = {1};
    for (size_t i = 0; i < count; i++) {
        const double z = 2 * fcast_random_uniform(&random) - 1,
                     turn = 2 * M_PI * fcast_random_uniform(&random);
        const double unit[3] = {sqrt(1 - z * z) * cos(turn), sqrt(1 - z * z) * sin(turn), z};
        for (size_t axis = 0; axis < 3; axis++)
            positions[3 * i + axis] = (float)(0.5 + RADIUS * unit[axis]);
    }
    return positions;
}

// ---- The search ----

static double squared_distance(fcast_site a, fcast_site b) {
    const double x = (double)a.x - b.x, y = (double)a.y - b.y, z = (double)a.z - b.z;
    return x * x + y * y + z * z;
}

// Requires that a list of any length is the nearest, and returns the share of lists that are full.
static double share_of_full_lists(const fcast_dots *dots, const fcast_frame *frame) {
    fcast_screen screen = {0};
    assert_int_equal(fcast_screen_fill(&screen, dots, frame, NULL), FCAST_OK);
    assert_true(screen.count > 500);
    size_t asked = 0, full = 0;
    for (size_t i = 0; i < screen.count; i += screen.count / 500, asked++) {
        uint32_t found[K];
        const uint32_t count = fcast_screen_neighbors(&screen, i, K, found);
        double reach = 0;
        for (uint32_t j = 0; j < count; j++) {
            const double squared = squared_distance(screen.points[i], screen.points[found[j]]);
            assert_true(found[j] != i && squared >= reach * (1 - 1e-5) &&
                        (j == 0 || found[j] != found[j - 1]));
            reach = squared;
        }
        size_t nearer = 0;
        for (size_t j = 0; j < screen.count; j++)
            nearer += j != i && squared_distance(screen.points[i], screen.points[j]) < reach * (1 - 1e-5);
        assert_true(count == 0 || nearer < count);
        full += count == K;
    }
    fcast_screen_free(&screen);
    return (double)full / (double)asked;
}

static void finds_the_nearest_visible_points(void **state) {
    (void)state;
    float *positions = random_sphere(20000);
    const fcast_dots dots = {.count = 20000, .positions = positions};
    const fcast_frame frames[] = {frame_at(2, true, 640, 480), frame_at(2, false, 301, 777),
                                  frame_at(0.1F, true, 500, 500), frame_at(2, true, 9000, 2000)};
    for (size_t i = 0; i < sizeof frames / sizeof *frames; i++)
        assert_true(share_of_full_lists(&dots, &frames[i]) >= 0.98);
    // With several points to a pixel, what shows through from behind is isolated.
    const fcast_frame small = frame_at(2, true, 120, 120);
    assert_true(share_of_full_lists(&dots, &small) >= 0.9);
    free(positions);
}

static void finds_the_bunnys_neighbors(void **state) {
    (void)state;
    const char *folder = getenv("FIELDCAST_TEST_DATA");
    if (!folder)
        skip();
    char path[4096];
    snprintf(path, sizeof path, "%s/stanford_bunny.ply", folder);
    const fcast_read_request request = {.options.unnamed = FCAST_UNNAMED_NONE};
    fcast_samples *bunny;
    assert_int_equal(fcast_read((const char *[]){path}, 1, &request, &bunny, NULL), FCAST_OK);
    double min[3], max[3];
    fcast_samples_bounds(bunny, min, max);
    float *positions = malloc(3 * bunny->count * sizeof *positions);
    assert_non_null(positions);
    for (size_t i = 0; i < 3 * bunny->count; i++)
        positions[i] = (float)((bunny->axes[i % 3].data[i / 3] - min[i % 3]) / (max[0] - min[0]));
    const fcast_frame frame = frame_at(2.2F, true, 1024, 1024);
    assert_true(share_of_full_lists(&(fcast_dots){.count = bunny->count, .positions = positions}, &frame) >=
                0.98);
    free(positions);
    fcast_samples_free(bunny);
}

static void keeps_the_front_point_of_a_pixel_and_none_out_of_view(void **state) {
    (void)state;
    const float positions[] = {0.501F, 0.501F, 0.2F, 0.501F, 0.501F, 0.7F, 0.501F, 0.501F, 9, 7, 0.5F, 0.5F};
    const fcast_frame frame = frame_at(2, true, 64, 64);
    fcast_screen screen = {0};
    assert_int_equal(
        fcast_screen_fill(&screen, &(fcast_dots){.count = 4, .positions = positions}, &frame, NULL),
        FCAST_OK);
    assert_int_equal(screen.count, 1);
    assert_int_equal(screen.dots[0], 1);
    uint32_t found[K];
    assert_int_equal(fcast_screen_neighbors(&screen, 0, K, found), 0);
    fcast_screen_free(&screen);
}

// ---- The budget ----

// Requires distinct rows within the limit, and returns how many lie within 0.1 of the sphere's near pole.
static size_t chosen_near_pole(fcast_budget *budget, const float *positions, size_t total, float distance,
                               size_t limit) {
    const fcast_frame frame = frame_at(distance, true, 2000, 2000);
    const uint32_t *rows;
    size_t count, near = 0;
    assert_int_equal(fcast_budget_select(budget, &frame, limit, &rows, &count, NULL), FCAST_OK);
    assert_in_range(count, (limit < total ? limit : total) / 8, limit);
    bool *seen = calloc(total, sizeof *seen);
    assert_non_null(seen);
    for (size_t i = 0; i < count; i++) {
        assert_true(rows[i] < total && !seen[rows[i]]);
        seen[rows[i]] = true;
        near += positions[3 * (size_t)rows[i] + 2] > 0.5 + RADIUS - 0.1 * 0.1 / (2 * RADIUS);
    }
    free(seen);
    return near;
}

static void spends_the_budget_where_the_camera_looks(void **state) {
    (void)state;
    const size_t total = 600000, at_pole = (size_t)(600000 * 0.1 * 0.1 / (4 * RADIUS * RADIUS));
    float *positions = random_sphere(total);
    fcast_budget *budget;
    assert_int_equal(fcast_budget_create(positions, total, (float[]){1, 1, 1}, 2, &budget, NULL), FCAST_OK);
    assert_in_range(chosen_near_pole(budget, positions, total, 2, 4000), 20, 100);
    assert_in_range(chosen_near_pole(budget, positions, total, 2, 2 * total), at_pole * 95 / 100, total);
    assert_in_range(chosen_near_pole(budget, positions, total, 3, 150000), 0, at_pole / 2);
    assert_in_range(chosen_near_pole(budget, positions, total, 0.75F, 150000), at_pole * 90 / 100, total);
    fcast_budget_free(budget);
    free(positions);
}

// ---- The layer ----

enum { SIDE = 200, DRAWN = 8000 };

typedef struct picture {
    uint8_t colors[SIDE][SIDE][4];
    float depths[SIDE][SIDE];
} picture;

static void draw(fcast_splats *splats, const fcast_dots *dots, picture *drawn) {
    const fcast_frame frame = frame_at(2, false, SIDE, SIDE);
    fcast_framebuffer target = {0};
    assert_int_equal(fcast_framebuffer_bind(&target, SIDE, SIDE, GL_RGBA8, true, NULL), FCAST_OK);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    assert_int_equal(fcast_splats_draw(splats, &frame, dots, K, 1, NULL), FCAST_OK);
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, drawn->colors);
    glReadPixels(0, 0, SIDE, SIDE, GL_DEPTH_COMPONENT, GL_FLOAT, drawn->depths);
    fcast_framebuffer_free(&target);
}

// The near half of the sphere is red and the far half green.
static void check_sphere(const picture *drawn) {
    size_t inside = 0, right = 0;
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) {
            const double from_axis = hypot((x + 0.5) / SIDE - 0.5, (y + 0.5) / SIDE - 0.5);
            const uint8_t *color = drawn->colors[y][x];
            assert_true(from_axis < RADIUS + 0.01 || color[3] == 0);
            if (from_axis > 0.9 * RADIUS)
                continue;
            const double distance = 0.05 + drawn->depths[y][x] * (5 - 0.05);
            inside++;
            right += color[3] == 255 && color[0] > 2 * color[1] &&
                     fabs(distance - (2 - sqrt(RADIUS * RADIUS - from_axis * from_axis))) <= 0.005;
        }
    }
    assert_true((double)right >= 0.995 * (double)inside);
    // The light comes from the upper left, which only oriented discs can show.
    assert_true(drawn->colors[145][70][0] > drawn->colors[40][145][0] + 40);
}

static void draws_a_closed_lit_surface_at_its_depth(void **state) {
    (void)state;
    fcast_offscreen offscreen;
    if (fcast_offscreen_open(&offscreen, NULL) != FCAST_OK)
        skip();
    static picture drawn;
    static uint8_t colors[DRAWN][4];
    float *positions = random_sphere(DRAWN);
    for (size_t i = 0; i < DRAWN; i++)
        colors[i][positions[3 * i + 2] < 0.5] = 200;
    fcast_dots dots = {.count = DRAWN, .positions = positions, .colors = colors[0]};
    fcast_splats *splats;
    assert_int_equal(fcast_splats_create(&splats, NULL), FCAST_OK);
    draw(splats, &dots, &drawn);
    check_sphere(&drawn);

    dots = (fcast_dots){.revision = 1};
    draw(splats, &dots, &drawn);
    assert_int_equal(drawn.colors[SIDE / 2][SIDE / 2][3], 0);
    fcast_splats_free(splats);
    free(positions);
    fcast_offscreen_close(&offscreen);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_nearest_visible_points), cmocka_unit_test(finds_the_bunnys_neighbors),
        cmocka_unit_test(keeps_the_front_point_of_a_pixel_and_none_out_of_view),
        cmocka_unit_test(spends_the_budget_where_the_camera_looks),
        cmocka_unit_test(draws_a_closed_lit_surface_at_its_depth)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
