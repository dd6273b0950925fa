/* The banded Jacobian against central differences of the residual, entry by entry. */
#include "numerics.h"

#include "solve/model/given_mesh.h"
#include "solve/system/upwind.h"

enum { MOST_POINTS = 128 };

static const char *const ends = "left = { value = 1; }; right = { transfer = 2; ambient = 1; };";

static void compare_column(System *system, const Band *band, const double *rate, size_t column) {
    double *u = system->solution.u, above[MOST_POINTS], below[MOST_POINTS];
    const double kept = u[column], step = 1e-7;
    Error error = {0};
    u[column] = kept + step;
    assert_int_equal(system_residual(system, 0.5, u, rate, above, &error), STATUS_OK);
    u[column] = kept - step;
    assert_int_equal(system_residual(system, 0.5, u, rate, below, &error), STATUS_OK);
    u[column] = kept;
    for (size_t row = 0; row < band->size; row++) {
        const bool inside = row + band->half >= column && column + band->half >= row;
        assert_within((above[row] - below[row]) / (2 * step) * band->row_scale[row],
                      inside ? *band_entry(band, row, column) : 0, 2e-7);
    }
}

static void compare_on(const Model *model, Mesh *mesh) {
    System system;
    Band band;
    Peclet peclet;
    Error error = {0};
    assert_int_equal(system_open(&system, model, mesh, &error), STATUS_OK);
    system_create_band(&system, &band, &system.arena);
    assert_in_range(band.size, 1, MOST_POINTS);
    double *u = system.solution.u, rates[MOST_POINTS], residual[MOST_POINTS];
    for (size_t i = 0; i < band.size; i++) {
        u[i] = 1.5 + 0.4 * sin(3 * system_mesh(&system)->points[i]);
        rates[i] = cos((double)i);
    }
    const double *rate = model->transient ? rates : NULL;
    assert_int_equal(system_evaluate(&system, 0.5, u, NULL, &error), STATUS_OK);
    assert_int_equal(upwind_update(&system, &peclet, &error), STATUS_OK);
    assert_int_equal(system_residual(&system, 0.5, u, rate, residual, &error), STATUS_OK);
    assert_int_equal(system_jacobian(&system, &band, &error), STATUS_OK);
    for (size_t column = 0; column < band.size; column++)
        compare_column(&system, &band, rate, column);
    system_close(&system);
}

static void compare(const char *equation, const char *conditions) {
    static const char *const geometries[] = {"slab", "cylinder", "sphere"};
    for (int order = 2; order <= 8; order += 2)
        for (size_t variant = 0; variant < 6; variant++) {
            Case built;
            Model model;
            Mesh mesh;
            Error error = {0};
            numerics_case(
                &built, "domain = [1, 2]; geometry = \"%s\"; mesh = { cells = 60; %s }; %s %s",
                geometries[variant / 2], variant % 2 ? "size = \"x\";" : "", equation, conditions);
            assert_int_equal(model_build(&model, &built.problem, order, &error), STATUS_OK);
            assert_int_equal(given_mesh_build(&mesh, &model, order, &(Listener){0}, &error),
                             STATUS_OK);
            compare_on(&model, &mesh);
            model_free(&model);
            case_free(&built);
        }
}

static void linear_terms(void **state) {
    (void)state;
    compare("K = \"1 + x\"; reaction = \"x - 3\";", ends);
    compare("K = \"1 + x\"; velocity = \"sin(5*x)\"; drift = \"x^2\";", ends);
}

static void nonlinear_coefficients(void **state) {
    (void)state;
    compare("K = \"exp(u) + ux^2/10\"; drift = \"u*ux\"; velocity = \"u\"; reaction = \"ux^2\";"
            "source = \"sin(u*x) + x\";",
            ends);
}

static void nonlinear_ends(void **state) {
    (void)state;
    compare("K = \"u\";", "left = { form = \"flux\"; alpha = \"u\"; beta = \"2 + u*ux\"; "
                          "gamma = \"ux^2\"; }; right = { inflow = \"3 - u^4\"; };");
    compare("", "left = { alpha = \"ux\"; beta = \"u\"; gamma = 1; };"
                "right = { form = \"normal\"; beta = 1; gamma = \"sinh(u)\"; };");
}

static void interfaces(void **state) {
    (void)state;
    compare("layers = ({ to = 1.3; K = \"u\"; resistance = 0.2; }, { to = 2; drift = 1; });"
            "point_sources = ({ at = 1.7; strength = \"1 - u^2\"; });",
            ends);
}

static void conductivity_that_jumps_in_u(void **state) {
    (void)state;
    compare("K = \"if(u < 1.3, x, 5 + u)\";", ends);
}

static void upwinding(void **state) {
    (void)state;
    compare("K = 1e-3; velocity = \"cos(9*x)\"; drift = \"u/5\";"
            "layers = ({ to = 1.4; resistance = 1; }, { to = 1.7; }, { to = 2; });",
            ends);
}

static void vanishing_conductivity(void **state) {
    (void)state;
    compare("K = \"(x - 1)*sqrt(2 - x)\";", "left = { inflow = 0; }; right = { value = 1; };");
    compare("K = \"u\";", "left = { value = 0; }; right = { value = 0; };");
}

static void capacity_that_depends_on_u(void **state) {
    (void)state;
    compare("capacity = \"u^2 + ux^2 + t\"; initial = 1; time = { end = 1; };", ends);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(linear_terms),
        cmocka_unit_test(nonlinear_coefficients),
        cmocka_unit_test(nonlinear_ends),
        cmocka_unit_test(interfaces),
        cmocka_unit_test(upwinding),
        cmocka_unit_test(conductivity_that_jumps_in_u),
        cmocka_unit_test(vanishing_conductivity),
        cmocka_unit_test(capacity_that_depends_on_u),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
