/* The life of the object: creation, restarts and the end. */
#include "step/events.h"
#include "step/solution.h"
#include "step/workspace.h"

#include <math.h>
#include <stdlib.h>

static int check_start(pexp_step* m, double t, N_Vector y) {
  if (!y || !y->ops) return pexp_fail(&m->env.message, ARK_ILL_INPUT, "the state vector is NULL");
  if (!isfinite(t)) return pexp_fail(&m->env.message, ARK_ILL_INPUT, "the time is NaN or Inf");
  const char* const missing = pexp_vec_missing_operation(y);
  if (missing) return pexp_fail(&m->env.message, ARK_ILL_INPUT, "the vector lacks %s", missing);
  if (pexp_vec_is_empty(y))
    return pexp_fail(&m->env.message, ARK_ILL_INPUT, "the state vector is empty");
  if (m->problem.given_partitioning != PEXP_COMPONENTS) return 0;
  if (pexp_vec_blocks(y) != m->problem.count)
    return pexp_fail(&m->env.message, ARK_ILL_INPUT,
                     "size mismatch: the state must be a ManyVector of %d blocks, and has %d",
                     m->problem.count, pexp_vec_blocks(y));
  for (int p = 0; p < m->problem.count && pexp_is_distributed(y); p++)
    if (!pexp_is_distributed(pexp_vec_block(y, p)))
      return pexp_fail(&m->env.message, ARK_ILL_INPUT,
                       "block %d is local to a rank: wrap it in an MPIPlusX vector", p);
  return 0;
}

static void move_to(pexp_step* m, double t, N_Vector y, pexp_event event) {
  const bool continues =
      event != PEXP_RESTARTED && fabs(t - m->clock.t_returned) <= pexp_time_fuzz(m);
  pexp_invalidate(m, event);
  if (!continues) pexp_sampling_start(&m->policies.sampling, t);
  pexp_copy(&m->env, y, m->y);
  m->clock.t = m->clock.t_start = m->clock.t_returned = m->shown.t = t;
}

/* Replaces the state and its weights by vectors like y, or leaves them as they were. */
static int adopt_shape(pexp_step* m, N_Vector y) {
  N_Vector state = m->env.swapped ? pexp_vec_wary_copy(y) : NULL;
  if (!state) state = pexp_vec_clone(y);
  if (!state) return pexp_no_memory(&m->env);
  pexp_copy(&m->env, y, state); /* y may be the old state */
  pexp_release_workspace(m);
  pexp_give(&m->env, 1, &m->grid.error);
  m->env.calls.output = NULL;
  const int flag = pexp_env_reshape(&m->env, state);
  if (!flag) pexp_vec_swap(&m->y, &state);
  pexp_vec_release(&state, 1);
  return flag;
}

static int equip(pexp_step* m, pexp_partitioning partitioning, int n, double t0, N_Vector y0) {
  m->roots.env = &m->env;
  m->roots.problem = &m->problem;
  m->reporter.warn_of_inactive_root = true;
  PEXP_TRY(pexp_problem_create(&m->problem, &m->env, partitioning, n));
  m->policies.structure = calloc((size_t)n, sizeof *m->policies.structure);
  if (!m->policies.structure) return pexp_no_memory(&m->env);
  PEXP_TRY(pexp_stepper_create(&m->stepper, &m->problem));
  PEXP_TRY(pexp_interpolant_create(&m->interpolant, &m->stepper));
  PEXP_TRY(check_start(m, t0, y0));
  PEXP_TRY(adopt_shape(m, y0));
  PEXPStepSetDefaults(m);
  move_to(m, t0, m->y, PEXP_RESTARTED);
  return 0;
}

static pexp_step* create(const char* function, pexp_partitioning partitioning, int n, double t0,
                         N_Vector y0, SUNContext ctx) {
  void* mem = ctx ? calloc(1, sizeof(pexp_step)) : NULL;
  pexp_step* const m = mem;
  if (!m) {
    pexp_log_error(ctx, ARK_ILL_INPUT, function, ctx ? "out of memory" : "the SUNContext is NULL");
    return NULL;
  }
  m->magic = PEXP_MAGIC;
  m->env = (pexp_env){.ctx = ctx, .kernel = pexp_kernel_select(), .trace = pexp_trace_open()};
  m->env.trace.has_time = true;
  if (pexp_report(m, function, equip(m, partitioning, n, t0, y0))) PEXPStepFree(&mem);
  return mem;
}

static void set_functions(pexp_step* m, ARKRhsFn fe, ARKRhsFn fi) {
  m->problem.given_fe = m->problem.partition->fe = fe;
  m->problem.given_fi = m->problem.partition->fi = fi;
}

void* PEXPStepCreate(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0, SUNContext ctx) {
  if (!fe && !fi) pexp_log_error(ctx, ARK_ILL_INPUT, __func__, "fe and fi are both NULL");
  pexp_step* const m = fe || fi ? create(__func__, PEXP_SINGLE, 1, t0, y0, ctx) : NULL;
  if (m) set_functions(m, fe, fi);
  return m;
}

static void* create_many(const char* function, pexp_partitioning partitioning, int n,
                         const ARKRhsFn* f, double t0, N_Vector y0, SUNContext ctx) {
  bool complete = n >= 1 && f;
  for (int p = 0; complete && p < n; p++) complete = f[p] != NULL;
  if (!complete)
    pexp_log_error(ctx, ARK_ILL_INPUT, function, "n is below 1, or a right-hand side is NULL");
  pexp_step* const m = complete ? create(function, partitioning, n, t0, y0, ctx) : NULL;
  for (int p = 0; m && p < n; p++) m->problem.partition[p].fi = f[p];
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
  pexp_roots_set(&m->roots, 0, NULL);
  pexp_interpolant_free(&m->interpolant);
  pexp_stepper_free(&m->stepper);
  pexp_problem_free(&m->problem);
  pexp_env_free(&m->env);
  pexp_vec_release(&m->y, 1);
  pexp_vec_release(&m->tolerances.abstol_vector, 1);
  pexp_vec_release(&m->tolerances.residual.abstol_vector, 1);
  for (pexp_role role = 0; role < PEXP_ROLES; role++) free(m->methods.scheme[role]);
  free(m->policies.structure);
  m->magic = 0;
  free(m);
  *mem = NULL;
}

static int check_restart(pexp_step* m, double t, N_Vector y) {
  PEXP_TRY(check_start(m, t, y));
  return pexp_check_state(&m->env, y, "the state");
}

int PEXPStepReInit(void* mem, ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0) {
  PEXP_ENTER(mem);
  if (m->problem.given_partitioning == PEXP_SINGLE && !fe && !fi)
    return pexp_refuse(m, "fe and fi are both NULL");
  if (m->problem.given_partitioning != PEXP_SINGLE && (fe || fi))
    return pexp_refuse(m, "an object with several partitions takes fe = fi = NULL");
  PEXP_TRY(pexp_report(m, __func__, check_restart(m, t0, y0)));
  if (m->problem.given_partitioning == PEXP_SINGLE) set_functions(m, fe, fi);
  move_to(m, t0, y0, PEXP_RESTARTED);
  m->clock.has_stop = false;
  return ARK_SUCCESS;
}

int PEXPStepReset(void* mem, sunrealtype t, N_Vector y) {
  PEXP_ENTER(mem);
  PEXP_TRY(pexp_report(m, __func__, check_restart(m, t, y)));
  move_to(m, t, y, PEXP_STATE_REPLACED);
  m->clock.has_stop = false;
  return ARK_SUCCESS;
}

static int resize_state(pexp_step* m, N_Vector y, double t0, ARKVecResizeFn resize, void* data) {
  PEXP_TRY(check_start(m, t0, y));
  if (m->tolerances.abstol_vector && resize && resize(m->tolerances.abstol_vector, y, data))
    return pexp_fail(&m->env.message, ARK_MEM_FAIL, "the resize function failed");
  N_Vector* const residual = &m->tolerances.residual.abstol_vector;
  if (*residual && ((resize && resize(*residual, y, data)) || !pexp_vec_alike(*residual, y))) {
    pexp_vec_release(residual, 1);
    m->tolerances.residual.given = false;
  }
  pexp_invalidate(m, PEXP_COURSE_CHANGED);
  PEXP_TRY(adopt_shape(m, y));
  pexp_vec_release(&m->problem.signs, 1);
  move_to(m, t0, m->y, PEXP_STATE_REPLACED);
  return 0;
}

int PEXPStepResize(void* mem, N_Vector y, sunrealtype hscale, sunrealtype t0, ARKVecResizeFn resize,
                   void* resize_data) {
  PEXP_ENTER_IDLE(mem);
  PEXP_TRY(pexp_report(m, __func__, resize_state(m, y, t0, resize, resize_data)));
  if (hscale > 0 && isfinite(hscale)) m->clock.next_h *= hscale;
  return ARK_SUCCESS;
}
