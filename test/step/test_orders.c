/* Every table's order at fixed step, on stiff and on time-dependent problems. */
#include "line.h"

static const double stiffness = 1e7;

RHS(forced, f[0] = cos(50 * t) - y[0])
/* Their sum is autonomous and stiff, and both entries of its solution are 1 / (2 exp(t) - 1). */
RHS(relaxing, f[0] = stiffness * (y[1] - y[0]), f[1] = -y[1])
RHS(driving, f[0] = -y[1] - y[0] * y[1], f[1] = -y[0] * y[0])
RHS(relaxing_and_driving, f[0] = stiffness * (y[1] - y[0]) - y[1] - y[0] * y[1],
    f[1] = -y[1] - y[0] * y[0])

static double forced_solution(double t) {
  return (cos(50 * t) + 50 * sin(50 * t) - exp(-t)) / 2501;
}

static void run(rig* r, const char* method, double end, int steps) {
  CHECK_OK(PEXPStepSetMethodName(r->mem, method));
  PEXPStepSetFixedStep(r->mem, end / steps);
  CHECK_OK(rig_evolve(r, end));
  CHECK_EQ(rig_count(r, PEXPStepGetNumSteps), steps);
}

typedef struct problem_case problem_case;
struct problem_case {
  const char* name;
  double (*error)(const problem_case* c, const char* method, int steps);
  int steps;
  bool stiff;
  line_spec spec;
};

static double scalar_error(ARKRhsFn f, double exact, const char* method, double end, int steps) {
  rig r;
  rig_open(&r, f, 1, NULL, 1e-14);
  run(&r, method, end, steps);
  const double error = fabs(rig_y(&r, 0) - exact);
  rig_close(&r);
  return error;
}

static double cosine_error(const problem_case* c, const char* method, int steps) {
  (void)c;
  return scalar_error(cosine, sin(2), method, 2, steps);
}

static double forced_error(const problem_case* c, const char* method, int steps) {
  (void)c;
  return scalar_error(forced, forced_solution(0.3), method, 0.3, steps);
}

static double autonomous_error(const problem_case* c, const char* method, int steps) {
  (void)c;
  rig r;
  N_Vector y = test_vector(2, (const double[]){1, 1});
  const bool whole = table_info(method).rosenbrock;
  rig_adopt(&r,
            PEXPStepCreate(whole ? NULL : driving, whole ? relaxing_and_driving : relaxing, 0, y,
                           test_context()),
            y);
  run(&r, method, 1, steps);
  const double z = 1 / (2 * exp(1) - 1), error = hypot(rig_y(&r, 0) - z, rig_y(&r, 1) - z);
  rig_close(&r);
  return error;
}

static double error_on_line(const problem_case* c, const char* method, int steps) {
  line l;
  CHECK_OK(line_open(&l, c->spec));
  run(&l.rig, method, 1, steps);
  const double error = line_error(&l);
  line_close(&l);
  return error;
}

static const problem_case cases[] = {
    {"cos t", cosine_error, 8},
    {"cos 50t", forced_error, 48},
    {"autonomous", autonomous_error, 48, true},
    {"stiff line", error_on_line, 16, true, {60, 1, .source = BAND}},
    {"stiff line, fe and fi", error_on_line, 32, true, {60, 1, .split = FE_AND_FI, .source = BAND}},
    {"additive", error_on_line, 16, false, {6, 0.01, .split = ADDITIVE, .source = DENSE}},
    {"explicit", error_on_line, 16, false, {6, 0.01, .split = EXPLICIT_SOURCE, .source = DENSE}},
    {"three parts", error_on_line, 16, false, {6, 0.01, .split = THREE_STIFF, .source = DENSE}},
    {"components", error_on_line, 16, false, {6, 0.01, .split = COMPONENTS, .source = DENSE}},
    {"varying mass",
     error_on_line,
     32,
     false,
     {6, 0.01, .source = DENSE, .mass = DIRECT_MASS, .mass_varies = true}},
};

int main(void) {
  for (int i = 0; PEXPTableName(i); i++) {
    const PEXPTableInfo info = table_info(PEXPTableName(i));
    for (const problem_case* c = cases; c < cases + COUNT_OF(cases); c++) {
      if (info.rosenbrock && c->spec.split != WHOLE) continue;
      const int order = c->stiff && !strcmp(info.name, "KROGSTAD4") ? 3 : info.order;
      const double coarse = c->error(c, info.name, c->steps);
      const double seen = log2(coarse / c->error(c, info.name, 2 * c->steps));
      CHECK_MSG(seen > order - 0.3 && coarse < 0.5, "%s on %s: order %.2f from an error of %.2g",
                info.name, c->name, seen, coarse);
    }
  }
  return check_summary();
}
