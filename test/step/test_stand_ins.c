/* The Rosenbrock and W methods: their orders, at the step's end and within it. */
#include "line.h"

static const struct {
  const char* name;
  int order, dense_order;
} methods[] = {{"RODAS5P", 5, 4}, {"RODAS4PW", 4, 3}};

typedef struct {
  double end, inside;
} errors;

static errors on_line(line_spec spec, const char* method, int steps) {
  line l;
  CHECK_OK(line_open(&l, spec));
  CHECK_OK(PEXPStepSetMethodName(l.rig.mem, method));
  PEXPStepSetFixedStep(l.rig.mem, 1.0 / steps);
  CHECK_OK(rig_evolve(&l.rig, 1));
  errors e = {line_error(&l), 0};
  for (int tenths = 1; tenths < 10; tenths++) {
    const double t = 1 - 0.1 * tenths / steps;
    CHECK_OK(PEXPStepGetDky(l.rig.mem, t, 0, l.rig.y));
    e.inside = fmax(e.inside, line_error_of(&l, t, 0, l.rig.y));
  }
  line_close(&l);
  return e;
}

static void check_order(int m, line_spec spec, int order, int dense_order) {
  const errors coarse = on_line(spec, methods[m].name, 8),
               fine = on_line(spec, methods[m].name, 16);
  const double end = log2(coarse.end / fine.end), inside = log2(coarse.inside / fine.inside);
  CHECK_MSG(end > order - 0.3 && inside > dense_order - 0.3 && coarse.inside < 1e-3,
            "%s, n = %ld, source %d: orders %.2f and %.2f from an error of %.2g", methods[m].name,
            spec.n, spec.source, end, inside, coarse.inside);
}

static void needs_one_operator(void) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){6, 0.01, 1e-4, ADDITIVE, DENSE}));
  CHECK_OK(PEXPStepSetMethodName(l.rig.mem, "RODAS4PW"));
  CHECK_REFUSED(&l.rig, rig_evolve(&l.rig, 1), "one partition");
  line_close(&l);
}

int main(void) {
  for (int m = 0; m < COUNT_OF(methods); m++) {
    const int order = methods[m].order, dense = methods[m].dense_order;
    check_order(m, (line_spec){6, 0.01, .source = DENSE}, order, dense);
    check_order(m, (line_spec){6, 0.01, .source = DENSE, .mass = DIRECT_MASS}, order, dense);
    /* Both are made to keep order 4 on parabolic problems. */
    check_order(m, (line_spec){60, 1, .source = BAND}, 4, dense);
  }
  /* Only a W method keeps its order with an operator that is not the Jacobian. */
  check_order(1, (line_spec){6, 0.01, .split = FE_AND_FI, .source = DENSE}, 4, 3);
  check_order(1, (line_spec){6, 0.01, .source = DENSE, .transposed = true}, 4, 3);
  needs_one_operator();
  return check_summary();
}
