/* Random sequences of calls, in and out of order. Whatever the options, a state that comes back is
 * on the solution, a negative flag has its message, and the object can be made to work again. */
#include "heap.h"
#include "line.h"

#include <stdlib.h>

enum { SEQUENCES = 400, CALLS = 80 };

/* Steps and tolerances are kept to where every method is this accurate. */
static const double accuracy = 0.03;

typedef struct {
  line line;
  uint64_t seed, state;
  int call;
} sequence;

static int pick(sequence* s, int count) { return (int)(random_unit(&s->state) * count); }

static double one_of(sequence* s, int count, const double* values) {
  return values[pick(s, count)];
}
#define ONE_OF(s, ...)                                                                             \
  one_of(s, COUNT_OF(((const double[]){__VA_ARGS__})), (const double[]){__VA_ARGS__})

static double some_time(sequence* s) {
  const double t = s->line.rig.t;
  return ONE_OF(s, t, t + 1e-15, t + 1e-3, t + 0.05, t + 0.1, t + 0.3, t + 0.3, t - 1e-3, t - 0.1,
                NAN);
}

static void check_state(sequence* s, double t, const char* what) {
  const double error = line_error_of(&s->line, t, 0, s->line.rig.y);
  CHECK_MSG(error < accuracy, "seed %d, call %d, %s: an error of %g at %g", (int)s->seed, s->call,
            what, error, t);
}

static int evolve(sequence* s) {
  rig* const r = &s->line.rig;
  const double tout = some_time(s);
  const bool one_step = pick(s, 3) == 0;
  const int flag = one_step ? rig_step(r, tout) : rig_evolve(r, tout);
  if (!isnan(tout)) check_state(s, r->t, "Evolve");
  CHECK(flag || one_step || r->t == tout);
  return flag;
}

static int interpolate(sequence* s) {
  rig* const r = &s->line.rig;
  const double t = some_time(s);
  const int k = pick(s, 2) ? 0 : pick(s, 8) - 1, flag = PEXPStepGetDky(r->mem, t, k, r->y);
  if (!flag && !k) check_state(s, t, "GetDky");
  return flag;
}

static int restart(sequence* s) {
  line* const l = &s->line;
  rig* const r = &l->rig;
  const double t = ONE_OF(s, 0, r->t, 0.5);
  line_exact(l, r->t = t, r->y);
  switch (pick(s, 3)) {
  case 0: return PEXPStepReset(r->mem, t, r->y);
  case 1: return PEXPStepResize(r->mem, r->y, ONE_OF(s, 0, 0.5, NAN), t, NULL, NULL);
  default:
    return PEXPStepReInit(r->mem, l->spec.split == FE_AND_FI ? line_fe : NULL,
                          l->parts > 1 ? NULL : line_rhs[0], t, r->y);
  }
}

static int set_operator(sequence* s) {
  line* const l = &s->line;
  void* const mem = l->rig.mem;
  const int p = pick(s, l->parts + 1), q = p % l->parts;
  switch (pick(s, 8)) {
  case 0:
    return PEXPStepSetPartitionJacFn(mem, p, l->matrix[q], pick(s, 2) ? line_jacobian[q] : NULL);
  case 1: return PEXPStepSetPartitionJacFn(mem, p, NULL, NULL);
  case 2: return PEXPStepSetPartitionJacTimes(mem, p, NULL, pick(s, 2) ? line_times[q] : NULL);
  case 3: return PEXPStepSetPartitionLinear(mem, p, pick(s, 2));
  case 4: return PEXPStepSetPartitionExplicit(mem, p);
  case 5: return PEXPStepSetJacEvalFrequency(mem, pick(s, 4));
  case 6: return PEXPStepSetConcurrentPartitions(mem, pick(s, 8) == 0);
  default: return PEXPStepSetNonlinear(mem);
  }
}

static int set_control(sequence* s) {
  void* const mem = s->line.rig.mem;
  switch (pick(s, 12)) {
  case 0: return PEXPStepSetFixedStep(mem, ONE_OF(s, 0, 0, 0.005, -0.003, INFINITY));
  case 1: return PEXPStepSetInitStep(mem, ONE_OF(s, 0, 1e-9, 0.3, -0.01));
  case 2: return PEXPStepSetMinStep(mem, ONE_OF(s, 0, -1, 1e-3, 0.2));
  case 3: return PEXPStepSetMaxStep(mem, ONE_OF(s, 0, 0.01, 0.1));
  case 4: return PEXPStepSetMaxNumSteps(mem, (long)ONE_OF(s, 0, 1, 3));
  case 5: return PEXPStepSetStepDirection(mem, ONE_OF(s, 1, 1, 0, -1));
  case 6: return PEXPStepSetAdaptivityMethod(mem, pick(s, 7), 1, pick(s, 2), NULL);
  case 7:
    return PEXPStepSStolerances(mem, ONE_OF(s, 1e-4, 1e-5, 0, -1), ONE_OF(s, 1e-4, 1e-6, 1e-30));
  case 8: return PEXPStepSetMethodName(mem, PEXPTableName(pick(s, 13)));
  case 9: return PEXPStepSetOrder(mem, pick(s, 8) - 1);
  case 10: return PEXPStepSetPhiTolerance(mem, ONE_OF(s, 0, 1e-6, 0.1));
  default: return PEXPStepSetDefaults(mem);
  }
}

static int set_event(sequence* s) {
  rig* const r = &s->line.rig;
  switch (pick(s, 7)) {
  case 0: return line_add_hooks(&s->line);
  case 1: return PEXPStepRootInit(r->mem, 0, NULL);
  case 2: return PEXPStepSetRootDirection(r->mem, (int[]){pick(s, 3) - 1});
  case 3: N_VConst(pick(s, 4) - 1, r->y); return PEXPStepSetConstraints(r->mem, r->y);
  case 4: return PEXPStepClearStopTime(r->mem);
  default: return PEXPStepSetStopTime(r->mem, some_time(s));
  }
}

static int read_output(sequence* s) {
  rig* const r = &s->line.rig;
  long reals = 0, integers = 0;
  switch (pick(s, 4)) {
  case 0: return PEXPStepGetEstLocalErrors(r->mem, r->y);
  case 1: return PEXPStepGetResWeights(r->mem, r->y);
  case 2: return PEXPStepGetMassWorkSpace(r->mem, &reals, &integers);
  default: return PEXPStepGetRootInfo(r->mem, (int[]){0});
  }
}

/* A callback is to fail soon, once. */
static int plant_fault(sequence* s) {
  const line_callback callback = (line_callback)pick(s, pick(s, 2) ? CALL_PSETUP : CALLBACKS);
  s->line.fault = (line_fault){(fault_kind)(1 + pick(s, 3)), callback,
                               s->line.calls[callback] + 1 + pick(s, 20)};
  return 0;
}

static void check_recovery(sequence* s) {
  line* const l = &s->line;
  void* const mem = l->rig.mem;
  l->fault.kind = NO_FAULT;
  line_exact(l, 0, l->rig.y);
  CHECK(!PEXPStepSetDefaults(mem) && !PEXPStepSetConstraints(mem, NULL) &&
        !PEXPStepRootInit(mem, 0, NULL));
  CHECK(!PEXPStepSStolerances(mem, 1e-6, 1e-6) && !PEXPStepReset(mem, 0, l->rig.y));
  CHECK_MSG(!rig_evolve(&l->rig, 0.3) && line_error(l) < 1e-5, "seed %d: %g, %s", (int)s->seed,
            line_error(l), l->rig.message);
}

static void run_sequence(uint64_t seed) {
  int (*const actions[])(sequence*) = {evolve,    evolve,       evolve,      evolve,
                                       evolve,    evolve,       interpolate, interpolate,
                                       restart,   set_operator, set_control, set_control,
                                       set_event, set_event,    read_output, plant_fault};
  sequence s = {.seed = seed, .state = seed};
  line_spec spec = {.n = pick(&s, 8) ? 4 : 36, .tol = 1e-5};
  spec.diffusion = 0.02 / (double)(spec.n * spec.n); /* so that it can run backward */
  spec.split = (line_split)pick(&s, COMPONENTS + 1);
  spec.source = (line_source)pick(&s, spec.split <= FE_AND_FI ? SOURCES : LINSYS);
  spec.mass = spec.split == COMPONENTS || pick(&s, 3) ? NO_MASS : (line_mass)(1 + pick(&s, 2));
  spec.mass_varies = pick(&s, 2);
  CHECK_OK(line_open(&s.line, spec));
  for (s.call = 0; s.call < CALLS; s.call++) {
    const int errors = s.line.rig.errors, flag = actions[pick(&s, COUNT_OF(actions))](&s);
    CHECK_MSG(flag <= ARK_ROOT_RETURN && s.line.rig.errors - errors == (flag < 0),
              "seed %d, call %d: flag %d. %s", (int)seed, s.call, flag, s.line.rig.message);
  }
  check_recovery(&s);
  line_close(&s.line);
}

/* An argument sets the number of sequences. */
int main(int argc, char** argv) {
  const long sequences = argc > 1 ? strtol(argv[1], NULL, 10) : SEQUENCES;
  printf("%ld sequences\n", sequences);
  for (long seed = 0; seed < sequences; seed++) {
    const long blocks = heap_blocks();
    run_sequence((uint64_t)seed);
    /* A leak comes back, and what OpenMP allocates once does not. */
    if (heap_blocks() == blocks) continue;
    const long settled = heap_blocks();
    run_sequence((uint64_t)seed);
    CHECK_MSG(heap_blocks() == settled, "seed %ld leaks", seed);
  }
  return check_summary();
}
