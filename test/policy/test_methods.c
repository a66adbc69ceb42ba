/* The policies that choose the method, and the trace that tells of them. */
#define _POSIX_C_SOURCE 200809L
#include "capture.h"
#include "line.h"

#include <stdlib.h>

static long calls_of(const rig* r) {
  const PEXPPartitionStats s = rig_stats(r, -1);
  return s.fe_evals + s.fi_evals + s.dq_evals;
}

/* Prothero and Robinson's problem, whose solution is sin t. */
RHS(forced, f[0] = -1e6 * (y[0] - sin(t)) + cos(t))
JACOBIAN(forced_jacobian, J[0] = -1e6)

static long forced_calls(bool trials) {
  rig r;
  rig_open(&r, forced, 1, NULL, 1e-7);
  rig_set_jacobian(&r, forced_jacobian);
  PEXPStepSetLinear(r.mem, 0);
  PEXPStepSetMaxNumSteps(r.mem, -1);
  CHECK_OK(PEXPStepSetPolicy(r.mem, "method_trials", trials));
  PEXPStepSetPolicy(r.mem, "stand_in", SUNFALSE);
  PEXPStepSetPolicy(r.mem, "multistep", SUNFALSE);
  CHECK_OK(rig_evolve(&r, 10));
  CHECK_NEAR(rig_y(&r, 0), sin(10), 2e-6);
  const long calls = calls_of(&r);
  rig_close(&r);
  return calls;
}

RHS(van_der_pol, f[0] = y[1], f[1] = 100 * (1 - y[0] * y[0]) * y[1] - y[0])
JACOBIAN(van_der_pol_jacobian, J[1] = -200 * y[0] * y[1] - 1, J[2] = 1,
         J[3] = 100 * (1 - y[0] * y[0]))

static long oscillator_calls(bool trust) {
  rig r;
  rig_open(&r, van_der_pol, 2, (const double[]){2, 0}, 1e-7);
  rig_set_jacobian(&r, van_der_pol_jacobian);
  PEXPStepSetMaxNumSteps(r.mem, -1);
  CHECK_OK(PEXPStepSetPolicy(r.mem, "jacobian_trust", trust));
  CHECK_OK(rig_evolve(&r, 100));
  const long calls = calls_of(&r);
  rig_close(&r);
  return calls;
}

static int warnings_of_unstable_split(bool monitor) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){30, 1, 1e-3, THREE_STIFF, BAND}));
  CHECK_OK(PEXPStepSetPolicy(l.rig.mem, "stability_monitor", monitor));
  PEXPStepSetMaxNumSteps(l.rig.mem, -1);
  CHECK_OK(rig_evolve(&l.rig, 1));
  const int warnings = l.rig.warnings;
  line_close(&l);
  return warnings;
}

static const char* trace_of(const char* level, line_spec spec) {
  line l;
  setenv("PEXPRK_VERBOSE", level, 1);
  capture_begin();
  const int flag = line_open(&l, spec) || rig_evolve(&l.rig, 0.3);
  const char* const text = capture_end();
  unsetenv("PEXPRK_VERBOSE");
  CHECK_OK(flag);
  line_close(&l);
  return text;
}

static void decisions_are_told(void) {
  const line_spec whole = {20, 0.1, 1e-4, WHOLE, BAND};
  CHECK(!*trace_of("1", whole));
  const char* text = trace_of("2", whole);
  CHECK(strstr(text, "method: EXPRK4S6, or with an exact Jacobian EXPRB53S3, because"));
  CHECK(strstr(text, "jacobian: exact, because") && strstr(text, "solver: "));
  CHECK(strstr(text, "passes, because its error is"));
  for (const char* end = NULL; (end = strchr(text, '\n')); text = end + 1) {
    const char* const reason = strstr(text, "because");
    CHECK_MSG(reason && reason < end, "no reason in: %.100s", text);
  }
  text = trace_of("2", (line_spec){30, 1, 1e-3, THREE_STIFF, BAND});
  CHECK(strstr(text, "PEXPRK4, because the partitions are additive"));
  CHECK(strstr(text, "stability: the split is"));
}

static void unknown_policies_are_refused(void) {
  rig r;
  logistic_open(&r, 1e-4);
  CHECK_REFUSED(&r, PEXPStepSetPolicy(r.mem, "luck", SUNFALSE), "explicit_steps");
  CHECK_REFUSED(&r, PEXPStepSetPolicy(r.mem, NULL, SUNFALSE), "NULL");
  rig_close(&r);
}

int main(void) {
  CHECK_BELOW(forced_calls(true), 0.5 * forced_calls(false));
  CHECK_BELOW(oscillator_calls(true), 0.75 * oscillator_calls(false));
  CHECK(warnings_of_unstable_split(true) == 1 && warnings_of_unstable_split(false) == 0);
  decisions_are_told();
  unknown_policies_are_refused();
  return check_summary();
}
