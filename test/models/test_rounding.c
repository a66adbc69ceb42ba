/* Very stiff models, in which rounding reaches the slow modes, the estimate or t itself. */
#define _GNU_SOURCE
#include "program.h"

#include <fenv.h>

RHS(equilibrium, const double r = 1e12 * (y[0] - 2 * y[1]);
    f[0] = -r, f[1] = r - 1e-3 * y[1], f[2] = 1e-3 * y[1])

static void fast_equilibrium(void) {
  const program p = {"equilibrium", equilibrium, 3, {1, 0, 0},          0,   1e4, 1,
                     1e-6,          1e-9,        2, 1 - exp(-10.0 / 3), 1e-5};
  CHECK_BELOW(program_run(p), 170); /* CVODE's steps */
}

/* E5 of the stiff DETEST set. In the end only the second and third species are left, and react with
 * each other. */
static const double A = 7.89e-10, B = 1.1e7, C = 1.13e3, M = 1e6;
RHS(e5, f[0] = -A * y[0] - B * y[0] * y[2], f[1] = A * y[0] - M * C * y[1] * y[2],
    f[3] = B * y[0] * y[2] - C * y[3], f[2] = f[1] - f[3])
JACOBIAN(e5_jacobian, J[0] = -A - B * y[2], J[8] = -B * y[0], J[1] = A, J[5] = -M * C * y[2],
         J[9] = -M * C * y[1], J[3] = B * y[2], J[11] = B * y[0], J[15] = -C;
         for (int j = 0; j < 16; j += 4) J[j + 2] = J[j + 1] - J[j + 3])

/* In absolute tolerances, CVODE's invariant drifts by 7e4, 60, 0.3 and 0.2 at these four tolerances
 * without a Jacobian, and by less than 1 with one. Ours varies with the steps, and is held to 300,
 * 100, 10 and 10. */
static void invariant_of_e5(double rtol, ARKLsJacFn jac) {
  const double right = 1 / (M * C * 1e13), atol = 1.7e-24,
               drift = (rtol < 2e-8   ? 10
                        : rtol < 2e-6 ? 100
                                      : 300) *
                       atol;
  const program p = {"E5", e5,   4, {1.76e-3}, 0,     1e13, 1,
                     rtol, atol, 1, right,     drift, jac,  .max_steps = 20000};
  rig r;
  program_open(&r, &p);
  CHECK_OK(rig_evolve(&r, p.span));
  CHECK_BELOW(fabs(rig_y(&r, 1) - rig_y(&r, 2) - rig_y(&r, 3)), drift);
  program_finish(&r, &p);
}

RHS(node, f[0] = 1e6 * (700 * sin(120 * PI * t) - y[0]))

static void forced_node(void) {
  const double w = 120 * PI, right = -700 * 1e6 * w / (1e12 + w * w);
  program p = {"forced node", node, 1, {0}, 0, 0.2, 12, 1e-8, 1e-8, 0, right, 1e-6};
  const long early = program_run(p);
  p.t0 = 100;
  CHECK_BELOW(program_run(p), 1.2 * (double)early);
}

RHS(steep, f[0] = 1e25 / y[0])

static void steps_below_the_rounding_of_t(int most_warnings, int expected) {
  const program p = {
      "steep start",    steep, 1, {1e4}, 1, 1, 1, 1e-10, 1e-13, 0, sqrt(1e8 + 2e25), 1e4,
      .max_steps = 5000};
  rig r;
  program_open(&r, &p);
  PEXPStepSetMaxHnilWarns(r.mem, most_warnings);
  PEXPStepSetInitStep(r.mem, 1e-19);
  CHECK_OK(rig_evolve(&r, 2));
  CHECK_EQ(r.warnings, expected);
  program_finish(&r, &p);
}

RHS(rest, f[0] = 1 - y[0])
RHS(root_at_zero, f[0] = 1 - sqrt(y[0]))

/* An exception would end the test with SIGFPE. */
static void traps(void) {
#ifdef __GLIBC__
  const int all = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
  feclearexcept(all);
  if (feenableexcept(all) < 0) return;
  program_run((program){"at rest", rest, 1, {1}, 0, 4, 200, 1e-6, 1e-9, 0, 1, 1e-12});
  program_run((program){
      "root", root_at_zero, 1, {0}, 0, -2 * (0.8 + log(0.2)), 9, 1e-6, 1e-9, 0, 0.64, 1e-5});
  CHECK_EQ(fedisableexcept(all), all);
#endif
}

/* One entry of many falls through its bound. */
RHS(one_falls, f[0] = -1)

static void crossing_is_not_clipped(void) {
  enum { MANY = 10000 };
  rig r;
  rig_open(&r, one_falls, MANY, NULL, 1e-3);
  N_VConst(1, r.y);
  PEXPStepSetConstraints(r.mem, r.y);
  PEXPStepReset(r.mem, 0, r.y);
  PEXPStepSetMaxStep(r.mem, 0.01);
  CHECK_REPORT(&r, rig_evolve(&r, 2), ARK_CONSTR_FAIL, "constraints");
  CHECK_NEAR(r.t, 1, 0.01);
  rig_close(&r);
}

int main(void) {
  fast_equilibrium();
  for (int digits = 4; digits <= 10; digits += 2) {
    invariant_of_e5(pow(10, -digits), e5_jacobian);
    invariant_of_e5(pow(10, -digits), NULL);
  }
  forced_node();
  program_run((program){"steep start",
                        steep,
                        1,
                        {1e6},
                        1,
                        1,
                        1,
                        1e-10,
                        1e-13,
                        0,
                        sqrt(1e12 + 2e25),
                        1e4,
                        .max_steps = 5000});
  steps_below_the_rounding_of_t(0, 10);
  steps_below_the_rounding_of_t(2, 2);
  steps_below_the_rounding_of_t(-1, 0);
  traps();
  crossing_is_not_clipped();
  return check_summary();
}
