/* Each callback fails, or gives NaN, at every call of a short run: once, or from then on. */
#include "heap.h"
#include "line.h"

static const double end = 0.2;

static const struct {
  line_spec spec;
  double fixed;
  unsigned callbacks; /* a bit for each that is to fail; 0 for all that are called */
} setups[] = {
    {{4, 0.1, 1e-4}},
    {{4, 0.1, 1e-4, FE_AND_FI, DENSE}, 0.05},
    {{4, 0.1, 1e-4, WHOLE, LINSYS}, 0, 1U << CALL_FI | 1U << CALL_JAC},
    {{34, 0.01, 1e-4}, 0, 1U << CALL_FI},
    {{34, 0.01, 1e-4, FE_AND_FI, TIMES},
     0,
     1U << CALL_FE | 1U << CALL_TIMES | 1U << CALL_TIMES_SETUP},
    {{4, 0.1, 1e-4, ADDITIVE, TIMES}},
    {{4, 0.1, 1e-4, ADDITIVE, DENSE}, 0.02}, /* enough attempts for the stability monitor */
    {{4, 0.1, 1e-4, EXPLICIT_SOURCE, QUOTIENT_DENSE}},
    {{4, 0.1, 1e-4, THREE_STIFF, BAND}},
    {{6, 0.1, 1e-4, COMPONENTS, QUOTIENT_BAND}},
    {{6, 0.1, 1e-4, COMPONENTS, TIMES}},
    {{6, 0.1, 1e-4, COMPONENTS, CSR}},
    {{4, 0.1, 1e-4, WHOLE, CSR, DIRECT_MASS, true}, 0, 1U << CALL_MASS | 1U << CALL_JAC},
    {{4, 0.1, 1e-4, WHOLE, BAND, ITERATIVE_MASS, true}, 0, 15U << CALL_MASS_TIMES_SETUP},
    {{6, 10, 1e-4, FE_AND_FI, GMRES}, 0, 7U << CALL_TIMES},
};

/* The flags that may tell of a callback's failure. */
static bool names_the_cause(line_fault fault, int flag, const char* message) {
  const bool gentle = fault.kind != RETURNS_NEGATIVE;
  switch (fault.callback) {
  case CALL_FI:
  case CALL_FE:
    if (gentle && strstr(message, "difference quotient"))
      return flag == ARK_CONV_FAILURE || flag == ARK_LSETUP_FAIL || flag == ARK_LSOLVE_FAIL;
    if (fault.kind != RETURNS_POSITIVE) return flag == ARK_RHSFUNC_FAIL;
    return flag == ARK_FIRST_RHSFUNC_ERR || flag == ARK_REPTD_RHSFUNC_ERR ||
           flag == ARK_UNREC_RHSFUNC_ERR;
  case CALL_JAC:
  case CALL_TIMES_SETUP:
    return flag == (fault.kind == RETURNS_POSITIVE ? ARK_CONV_FAILURE : ARK_LSETUP_FAIL);
  case CALL_TIMES:
    if (gentle && strstr(message, "linear solver")) return flag == ARK_CONV_FAILURE;
    return flag == (fault.kind == RETURNS_POSITIVE ? ARK_CONV_FAILURE : ARK_LSOLVE_FAIL);
  case CALL_PSETUP:
  case CALL_PSOLVE:
    return flag == ARK_LSETUP_FAIL || flag == ARK_LSOLVE_FAIL ||
           (gentle && flag == ARK_CONV_FAILURE);
  case CALL_ROOTS: return flag == ARK_RTFUNC_FAIL;
  case CALL_AFTER_STEP: return flag == ARK_POSTPROCESS_STEP_FAIL;
  case CALL_AFTER_STAGE: return flag == ARK_POSTPROCESS_STAGE_FAIL;
  case CALL_WEIGHTS:
  case CALL_STABILITY:
  case CALL_ADAPT: return flag == ARK_ILL_INPUT;
  default:
    return flag == ARK_MASSSETUP_FAIL || flag == ARK_MASSSOLVE_FAIL || flag == ARK_MASSMULT_FAIL;
  }
}

static void open_setup(line* l, int setup, line_fault fault) {
  CHECK_OK(line_open(l, setups[setup].spec));
  if (!setups[setup].callbacks) CHECK_OK(line_add_hooks(l));
  PEXPStepSetFixedStep(l->rig.mem, setups[setup].fixed);
  PEXPStepSetMaxNumSteps(l->rig.mem, -1);
  if (l->spec.source == GMRES) { /* Auto would not use it on so few unknowns */
    l->exp_solver = SUNExpSol_Rational(l->rig.y, NULL, test_context());
    CHECK_OK(PEXPStepSetExpSolver(l->rig.mem, l->exp_solver));
  }
  l->fault = fault;
}

/* Two outputs, so that the dense output is among the callers. */
static int run(line* l) {
  const int flag = l->rig.t < end / 3 ? rig_evolve(&l->rig, end / 3) : 0;
  return flag ? flag : rig_evolve(&l->rig, end);
}

static void inject(int setup, line_fault fault, long usual_calls) {
  line l;
  const long blocks = heap_blocks();
  open_setup(&l, setup, fault);
  const int flag = run(&l);
  const char* wrong = NULL;
  if (flag ? !names_the_cause(fault, flag, l.rig.message) : fault.kind == RETURNS_NEGATIVE)
    wrong = "the flag";
  if (l.rig.errors != (flag < 0)) wrong = "the number of messages";
  if (!(line_error(&l) < 10 * l.spec.tol)) wrong = "the state";
  if (l.calls[fault.callback] > 100 * usual_calls + 1000) wrong = "the number of calls";
  l.fault.kind = NO_FAULT;
  if (flag && fault.call % 2) {
    line_exact(&l, l.rig.t = 0, l.rig.y);
    CHECK_OK(PEXPStepReset(l.rig.mem, 0, l.rig.y));
  }
  if (flag && (run(&l) || !(line_error(&l) < 10 * l.spec.tol))) wrong = "the run after it";
  CHECK_MSG(!wrong, "setup %d, callback %d, kind %d at call %ld%s: %s is wrong. Flag %d, %s", setup,
            fault.callback, fault.kind, fault.call, fault.lasting ? " on" : "", wrong, flag,
            l.rig.message);
  line_close(&l);
  CHECK_EQ(heap_blocks(), blocks);
}

static void fail_callback(int setup, line_callback callback, long calls) {
  /* Every call of the first steps, and then ever fewer. */
  for (long call = 1; call <= calls; call += call < 32 ? 1 : call / 4)
    for (fault_kind kind = RETURNS_POSITIVE; kind <= GIVES_NAN; kind++)
      for (int lasting = 0; lasting <= (kind != RETURNS_NEGATIVE); lasting++)
        inject(setup, (line_fault){kind, callback, call, lasting}, calls);
}

int main(void) {
  unsigned covered = 0;
  printf("%d setups\n", COUNT_OF(setups));
  for (int setup = 0; setup < COUNT_OF(setups); setup++) {
    line l;
    open_setup(&l, setup, (line_fault){NO_FAULT});
    CHECK_OK(run(&l));
    for (line_callback c = CALL_FI; c < CALLBACKS; c++) {
      if (!l.calls[c] || (setups[setup].callbacks && !(setups[setup].callbacks >> c & 1U)))
        continue;
      fail_callback(setup, c, l.calls[c]);
      covered |= 1U << c;
    }
    line_close(&l);
  }
  CHECK_EQ(covered, (1U << CALLBACKS) - 1);
  return check_summary();
}
