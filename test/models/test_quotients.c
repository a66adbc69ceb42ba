/* Difference quotients on functions that are noisy, end at the state or jump there, and under
 * tolerances that say nothing of the state. Values are closed forms, or those of tight runs of
 * CVODE. */
#include "program.h"

enum { MANY = 50 };

RHS(enzyme, const double K = 1e-4, b = y[0] - K - 200,
    u = (b + sqrt(b * b + 4 * K * fmax(y[0], 0))) / 2;
    f[1] = 200 * u / (K + u), f[0] = -f[1])
RHS(tanks, f[0] = 0.5 - sqrt(y[0]), f[1] = sqrt(y[0]) - 0.7 * sqrt(y[1]))
RHS(jump, f[0] = (y[0] > 0 ? 2 : 1) - y[0])
RHS(reactions, for (int i = 0; i < MANY; i++) f[i] = 1 + 0.01 * i - pow(y[i], 1.5))
RHS(cubes, for (int i = 0; i < MANY; i++) f[i] = -(1 + 0.01 * i) * pow(y[i], 3))
RHS(
    table, for (int i = 0; i < MANY; i++) {
      const float a = (float)y[i], b = (float)y[(i + 1) % MANY];
      f[i] = (0.5F * b - a * a) + cos(t + i);
    })

static void known_models(void) {
  program_run((program){
      "cancelling rate", enzyme, 2, {300, 0}, 0, 20, 1, 1e-6, 1e-9, 1, 299.99999932, 1e-3});
  program_run((program){
      "tanks from empty", tanks, 2, {0, 0}, 0, 50, 1, 1e-6, 1e-9, 1, 0.510204081617, 1e-5});
  program_run(
      (program){"switch at 0", jump, 1, {0}, 0, 2, 1, 1e-6, 1e-9, 0, 2 * (1 - exp(-2)), 2e-5});
  program_run((program){"powers at 0",
                        reactions,
                        MANY,
                        {0},
                        0,
                        2,
                        1,
                        1e-5,
                        1e-8,
                        0,
                        0.931558,
                        1e-4,
                        .erkstep = true});
  program_run((program){"single precision",
                        table,
                        MANY,
                        {1},
                        0,
                        2,
                        1,
                        1e-5,
                        1e-8,
                        0,
                        0.49023,
                        1e-4,
                        .erkstep = true});
}

static void huge_tolerances(void) {
  program p = {"huge tolerance", cubes, MANY,           {1}, 0, 4, 1, 1e10, 1e10, 0,
               1.0 / 3,          1e-6,  .erkstep = true};
  rig r;
  program_open(&r, &p);
  PEXPStepSetFixedStep(r.mem, 0.01);
  program_finish(&r, &p);

  /* One entry is left out of the error test, and follows the steps of the others. */
  p.entry = 1;
  p.right = 1 / sqrt(1 + 8 * 1.01);
  N_Vector atol = test_vector(MANY, NULL);
  N_VConst(1e-9, atol);
  N_VGetArrayPointer(atol)[1] = 1e30;
  program_open(&r, &p);
  PEXPStepSVtolerances(r.mem, 1e-7, atol);
  program_finish(&r, &p);
  N_VDestroy(atol);
}

static void no_absolute_tolerance(void) {
  program_run(
      (program){"atol = 0", cubes, MANY, {1}, 0, 4, 1, 1e-7, 0, 0, 1.0 / 3, 1e-6, .erkstep = true});
}

/* y' = side (1 - u), u = side (y - edge), where u < 0 is outside the domain. */
static double side;
static int outside; /* what f returns there; 0 for NaN */

static int bounded(double t, N_Vector y, N_Vector f, void* data) {
  for (long i = 0; i < N_VGetLength(y); i++) {
    const double u = side * (N_VGetArrayPointer(y)[i] - (side < 0));
    if (u < 0 && outside) return outside;
    N_VGetArrayPointer(f)[i] = u < 0 ? NAN : side * (1 - u);
  }
  return 0;
}

static void edges_of_the_domain(void) {
  for (int kind = 0; kind < 12; kind++) {
    side = kind % 2 ? 1 : -1;
    outside = kind / 2 % 3 - 1;
    const double edge = side < 0;
    program_run((program){"edge",
                          bounded,
                          kind < 6 ? 2 : MANY,
                          {edge, edge},
                          0,
                          1,
                          3,
                          1e-7,
                          1e-9,
                          1,
                          edge + side * (1 - exp(-1)),
                          1e-6});
  }
}

int main(void) {
  known_models();
  huge_tolerances();
  no_absolute_tolerance();
  edges_of_the_domain();
  return check_summary();
}
