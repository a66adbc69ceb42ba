/* The life of the object: creation, restarts and the end. */
#include "step/state.h"

#include <math.h>
#include <stdlib.h>

static int check_start(pexp_step* m, double t, N_Vector y) {
  if (!y || !y->ops) return pexp_fail(&m->message, ARK_ILL_INPUT, "the state vector is NULL");
  if (!isfinite(t)) return pexp_fail(&m->message, ARK_ILL_INPUT, "the time is NaN or Inf");
  const char* const missing = pexp_vec_missing_operation(y);
  if (missing) return pexp_fail(&m->message, ARK_ILL_INPUT, "the vector lacks %s", missing);
  if (N_VGetLength(y) < 1)
    return pexp_fail(&m->message, ARK_ILL_INPUT, "the state vector is empty");
  if (m->partitioning != PEXP_COMPONENTS) return 0;
  if (pexp_vec_blocks(y) != m->stepper.count)
    return pexp_fail(&m->message, ARK_ILL_INPUT,
                     "size mismatch: the state must be a ManyVector of %d blocks, and has %d",
                     m->stepper.count, pexp_vec_blocks(y));
  for (int p = 0; p < m->stepper.count && pexp_is_distributed(y); p++)
    if (!pexp_is_distributed(pexp_vec_block(y, p)))
      return pexp_fail(&m->message, ARK_ILL_INPUT,
                       "block %d is local to a rank: wrap it in an MPIPlusX vector", p);
  return 0;
}

/* Moves to (t, y) with no history. */
static void restart(pexp_step* m, double t, N_Vector y) {
  pexp_vec_scale(m->stepper.kernel, 1, y, m->y);
  m->t = m->t_start = m->t_returned = t;
  m->steps_since_restart = 0;
  m->evolving = false; /* a callback may have left by longjmp or by an exception */
  PEXPStepResetAccumulatedError(m);
  m->end_slope_valid = m->roots.started = m->dense.has_output = false;
  pexp_dense_restart(m, false);
  pexp_control_restart(&m->control);
}

/* Replaces the state and its weights by vectors like y, or leaves them as they were. */
static int adopt_shape(pexp_step* m, N_Vector y) {
  N_Vector fresh[3] = {NULL, NULL, NULL};
  const bool needs_ballot = pexp_is_distributed(y) && !y->ops->nvdotprodmultiallreduce;
  const bool provided = pexp_vec_provide(y, fresh, 2 + needs_ballot);
  if (provided) {
    N_Vector* const slots[] = {&m->y, &m->stepper.weights, &m->ballot};
    pexp_release_workspace(m);
    pexp_vec_scale(m->stepper.kernel, 1, y, fresh[0]); /* y may be the old state */
    N_VConst(1, fresh[1]);
    for (int i = 0; i < 3; i++) {
      N_Vector old = *slots[i];
      *slots[i] = fresh[i];
      fresh[i] = old;
    }
    m->stepper.unit = sqrt((double)N_VGetLength(m->y));
  }
  pexp_vec_release(fresh, 3);
  return provided ? 0 : pexp_no_memory(m);
}

static int equip(pexp_step* m, int n, double t0, N_Vector y0) {
  m->partition = calloc((size_t)n, sizeof *m->partition);
  m->stepper.lane = calloc((size_t)n, sizeof *m->stepper.lane);
  m->schemes[0] = malloc(sizeof *m->schemes[0]);
  if (!m->partition || !m->stepper.lane || !m->schemes[0]) return pexp_no_memory(m);
  m->stepper.count = n;
  for (int p = 0; p < n; p++) {
    m->partition[p].owner = m;
    m->partition[p].lane = &m->stepper.lane[p];
    m->stepper.lane[p].block = m->partitioning == PEXP_COMPONENTS ? p : -1;
  }
  PEXP_TRY(check_start(m, t0, y0));
  PEXP_TRY(adopt_shape(m, y0));
  PEXPStepSetDefaults(m);
  restart(m, t0, m->y);
  return 0;
}

static pexp_step* create(const char* function, pexp_partitioning partitioning, int n, double t0,
                         N_Vector y0, SUNContext ctx) {
  void* mem = ctx ? calloc(1, sizeof(pexp_step)) : NULL;
  pexp_step* const m = mem;
  if (!m) {
    pexp_log(ctx, false, function, ctx ? "out of memory" : "the SUNContext is NULL");
    return NULL;
  }
  m->magic = PEXP_MAGIC;
  m->ctx = ctx;
  m->partitioning = partitioning;
  m->roots.warn_inactive = true;
  m->stepper = (pexp_stepper){.kernel = pexp_kernel_select(),
                              .message = &m->message,
                              .system = m,
                              .evaluate = pexp_evaluate,
                              .finish_stage = pexp_finish_stage,
                              .share_flag = pexp_share_lane_flag};
  if (pexp_report(m, function, equip(m, n, t0, y0))) PEXPStepFree(&mem);
  return mem;
}

static void set_functions(pexp_step* m, ARKRhsFn fe, ARKRhsFn fi) {
  m->given_fe = m->partition->fe = fe;
  m->given_fi = m->partition->fi = fi;
}

void* PEXPStepCreate(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0, SUNContext ctx) {
  if (!fe && !fi) pexp_log(ctx, false, __func__, "fe and fi are both NULL");
  pexp_step* const m = fe || fi ? create(__func__, PEXP_SINGLE, 1, t0, y0, ctx) : NULL;
  if (m) set_functions(m, fe, fi);
  return m;
}

static void* create_many(const char* function, pexp_partitioning partitioning, int n,
                         const ARKRhsFn* f, double t0, N_Vector y0, SUNContext ctx) {
  bool complete = n >= 1 && f;
  for (int p = 0; complete && p < n; p++) complete = f[p] != NULL;
  if (!complete) pexp_log(ctx, false, function, "n is below 1, or a right-hand side is NULL");
  pexp_step* const m = complete ? create(function, partitioning, n, t0, y0, ctx) : NULL;
  for (int p = 0; m && p < n; p++) m->partition[p].fi = f[p];
  if (m && partitioning == PEXP_SINGLE) set_functions(m, NULL, f[0]);
  return m;
}

void* PEXPStepCreatePartitioned(int n, const ARKRhsFn* f, sunrealtype t0, N_Vector y0,
                                SUNContext ctx) {
  return create_many(__func__, n == 1 ? PEXP_SINGLE : PEXP_ADDITIVE, n, f, t0, y0, ctx);
}

void* PEXPStepCreateComponents(int n, const ARKRhsFn* f, sunrealtype t0, N_Vector y0,
                               SUNContext ctx) {
  return create_many(__func__, PEXP_COMPONENTS, n, f, t0, y0, ctx);
}

void PEXPStepFree(void** mem) {
  if (!mem || !pexp_is_step(*mem)) return;
  pexp_step* const m = *mem;
  if (m->extension.release) m->extension.release(m);
  pexp_release_workspace(m);
  pexp_roots_release(&m->roots);
  N_Vector vectors[] = {m->y, m->stepper.weights, m->ballot, m->abstol_vector, m->constraints};
  pexp_vec_release(vectors, sizeof vectors / sizeof(N_Vector));
  free(m->schemes[0]);
  free(m->schemes[1]);
  free(m->stepper.lane);
  free(m->partition);
  m->magic = 0;
  free(m);
  *mem = NULL;
}

static int check_restart(pexp_step* m, double t, N_Vector y) {
  PEXP_TRY(check_start(m, t, y));
  return pexp_check_state(m, y, "the state");
}

static void clear_counters(pexp_step* m) {
  m->count = (pexp_counters){0};
  m->mass.count = (pexp_mass_counters){0};
  m->mass.system.iterations = m->mass.system.failures = 0;
  for (int p = 0; p < m->stepper.count; p++) m->partition[p].stats = (PEXPPartitionStats){0};
}

int PEXPStepReInit(void* mem, ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0) {
  PEXP_ENTER(mem);
  if (m->partitioning == PEXP_SINGLE && !fe && !fi)
    return pexp_refuse(m, "fe and fi are both NULL");
  if (m->partitioning != PEXP_SINGLE && (fe || fi))
    return pexp_refuse(m, "an object with several partitions takes fe = fi = NULL");
  PEXP_TRY(pexp_report(m, __func__, check_restart(m, t0, y0)));
  if (m->partitioning == PEXP_SINGLE) set_functions(m, fe, fi);
  restart(m, t0, y0);
  clear_counters(m);
  m->direction = m->next_h = m->last_h = m->dense.width = 0;
  m->ready = m->has_stop = false;
  m->unstable_samples = 0;
  return ARK_SUCCESS;
}

int PEXPStepReset(void* mem, sunrealtype t, N_Vector y) {
  PEXP_ENTER(mem);
  PEXP_TRY(pexp_report(m, __func__, check_restart(m, t, y)));
  restart(m, t, y);
  m->has_stop = false;
  return ARK_SUCCESS;
}

static int resize_state(pexp_step* m, N_Vector y, double t0, ARKVecResizeFn resize, void* data) {
  PEXP_TRY(check_start(m, t0, y));
  if (m->abstol_vector && resize && resize(m->abstol_vector, y, data))
    return pexp_fail(&m->message, ARK_MEM_FAIL, "the resize function failed");
  pexp_rewind(m);
  PEXP_TRY(adopt_shape(m, y));
  pexp_vec_release(&m->constraints, 1);
  restart(m, t0, m->y);
  return 0;
}

int PEXPStepResize(void* mem, N_Vector y, sunrealtype hscale, sunrealtype t0, ARKVecResizeFn resize,
                   void* resize_data) {
  PEXP_ENTER_IDLE(mem);
  PEXP_TRY(pexp_report(m, __func__, resize_state(m, y, t0, resize, resize_data)));
  if (hscale > 0 && isfinite(hscale)) m->next_h *= hscale;
  return ARK_SUCCESS;
}
