/* The two promises: features of the state and of time are not stepped over. Values are closed
 * forms, or where marked those of tight runs of CVODE. */
#include "program.h"

RHS(end_stop, f[0] = y[1], f[1] = -y[0] - 1000 * fmax(y[0] - 0.7, 0))
RHS(rectifier,
    f[0] = (1e-14 * (exp((5 * sin(120 * PI * t) - y[0]) / 0.0272) - 1) - y[0] / 1e3) / 1e-4)
RHS(cell, const double i = t <= 500 || (t >= 1000 && t <= 1010);
    f[0] = -i / 3600, f[1] = (0.02 * i - y[1]) / 30)
RHS(daylight, f[0] = 1e-4 * fmax(-cos(2 * PI * t / 86400), 0) - 1e-5 * y[0])

static const program spring = {"end stop", end_stop, 2, {0, 1},         0,   30, 300,
                               1e-8,       1e-10,    0, 0.376939603116, 1e-4};

static void known_models(void) {
  program_run(spring);
  program_run((program){
      "rectifier, by CVODE", rectifier, 1, {0}, 0, 0.1, 100, 1e-6, 1e-9, 0, 3.76456465779, 1e-4});
  program_run((program){"pulse after a rest",
                        cell,
                        2,
                        {1, 0},
                        0,
                        1100,
                        100,
                        1e-10,
                        1e-13,
                        0,
                        1 - 510 / 3600.0,
                        1e-8});
  program_run((program){
      "ten days, by CVODE", daylight, 1, {0}, 0, 864000, 1, 1e-6, 1e-8, 0, 3.09931757415, 1e-4});
}

/* The spring among many entries that relax, under walls that it barely reaches. Between two
 * contacts it swings freely, and on the wall about the point 1000 wall / 1001. */
static long crowd;
static double wall;
RHS(spring_in_a_crowd, f[0] = y[1], f[1] = -y[0] - 1000 * fmax(y[0] - wall, 0);
    for (long i = 2; i < crowd; i++) f[i] = -y[i])

/* A step that begins just behind the wall has quotients that reach across it. */
static void springs_in_a_crowd(void) {
  for (int k = 0; k < 100; k++) {
    const double tol = k % 3 ? 1e-9 : 1e-8;
    crowd = k % 25 == 0 ? 3000 : k % 3 ? 40 : 100;
    wall = 0.5 + 0.0048 * k;
    const double w = sqrt(1001), contact = 2 * atan2(sqrt(1 - wall * wall) / w, wall / 1001) / w;
    const double period = PI + 2 * asin(wall) + contact;
    const program p = {"crowd", spring_in_a_crowd, crowd, {1}, 0,    2 * period,       1,
                       tol,     tol / 100,         0,     0,   1e-5, .max_steps = 5000};
    rig r;
    program_open(&r, &p);
    N_VGetArrayPointer(r.y)[0] = 0;
    PEXPStepReset(r.mem, 0, r.y);
    program_finish(&r, &p);
  }
}

static double pulse_from, pulse_width;
RHS(pulse, f[0] = (t >= pulse_from && t <= pulse_from + pulse_width) / pulse_width)

static program pulse_program(double from, double width, int outputs) {
  pulse_from = from;
  pulse_width = width;
  return (program){"pulse", pulse, 1, {0}, 0, 100, outputs, 1e-6, 1e-8, 0, 1, 1e-4};
}

static void pulses(void) {
  for (int i = 0; i < 98; i++) program_run(pulse_program(i + 0.37, 1.001, 1));
  for (int k = 1; k < 50; k++) program_run(pulse_program(2 * k - 1e-3, 3e-3, 50));
}

/* The area so far. */
static int watch_state(double t, N_Vector y, void* data) {
  return !CHECK_NEAR(N_VGetArrayPointer(y)[0], fmax(0, fmin(1, (t - pulse_from) / pulse_width)),
                     1e-4);
}

static void hooks_see_no_wrong_step(void) {
  const program p = pulse_program(70 - 1e-3, 3e-3, 50);
  rig r;
  program_open(&r, &p);
  PEXPStepSetPostprocessStepFn(r.mem, watch_state);
  program_finish(&r, &p);
}

ROOTS(too_deep, g[0] = y[0] - 0.8)

static void roots_see_no_wrong_step(void) {
  rig r;
  program_open(&r, &spring);
  PEXPStepRootInit(r.mem, 1, too_deep);
  program_finish(&r, &spring);
}

JACOBIAN(rotation, J[1] = -1, J[2] = 1)

static void declarations_save_the_search(void) {
  const program p = {"linear", oscillator, 2, {0, 1},   0,    1e5,     1,
                     1e-8,     1e-10,      0, sin(1e5), 1e-6, rotation};
  rig r;
  program_open(&r, &p);
  PEXPStepSetLinear(r.mem, 0);
  PEXPStepSetAutonomous(r.mem, SUNTRUE);
  CHECK_OK(rig_evolve(&r, p.span));
  CHECK_BELOW(rig_stats(&r, 0).fi_evals, 100);
  CHECK_BELOW(program_finish(&r, &p), 15);
}

int main(void) {
  known_models();
  springs_in_a_crowd();
  pulses();
  hooks_see_no_wrong_step();
  roots_see_no_wrong_step();
  declarations_save_the_search();
  return check_summary();
}
