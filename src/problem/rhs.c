/* The right-hand side of a partition: its functions, a forcing, and the mass matrix. */
#include "problem/problem.h"

#include <math.h>

static const double ones[] = {1, 1};

static int add_function(pexp_partition* part, ARKRhsFn fn, double t, N_Vector y, N_Vector ydot,
                        pexp_sum* f) {
  pexp_env* const env = part->env;
  const int returned = pexp_agree(env, pexp_call_rhs(env, fn, t, y, ydot));
  f->term[f->count++] = pexp_view(part, ydot);
  if (!returned) return 0;
  return pexp_fail(&env->message,
                   returned < 0 ? ARK_RHSFUNC_FAIL : PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR),
                   "the right-hand side of partition %d failed with %d%s", part->index, returned,
                   returned > 0 ? " (recoverable)" : "");
}

static void collapse(const pexp_partition* part, N_Vector room, pexp_sum* f) {
  N_Vector sum = pexp_view(part, room);
  pexp_vec_combine(part->env->kernel, f->count, ones, f->term, sum);
  *f = (pexp_sum){1, {sum}};
}

static void add_forcing(const pexp_partition* part, const pexp_forcing* forcing, double t,
                        N_Vector f) {
  double power = 1;
  for (int i = 0; i < forcing->count; i++) {
    pexp_vec_sum(part->env->kernel, 1, f, power, pexp_view(part, forcing->term[i]), f);
    power *= (t - forcing->shift) / forcing->scale;
  }
}

int pexp_problem_terms(pexp_problem* problem, int p, double t, N_Vector y, pexp_place place,
                       const N_Vector* room, pexp_sum* f) {
  pexp_partition* const part = &problem->partition[p];
  const bool keeps = place != PEXP_AT_STAGE && part->source != PEXP_NO_OPERATOR;
  const bool forced = problem->forcing.count && (p == 0 || part->block >= 0);
  N_Vector kept = place == PEXP_AT_END ? part->fi_end : part->at.fi;
  f->count = 0;
  if (part->fi) {
    part->stats.fi_evals++;
    PEXP_TRY(add_function(part, part->fi, t, y, keeps && part->block < 0 ? kept : room[0], f));
    if (keeps && part->block >= 0) pexp_copy(problem->env, f->term[0], kept);
  }
  if (part->fe) {
    part->stats.fe_evals++;
    PEXP_TRY(add_function(part, part->fe, t, y, room[1], f));
  }
  if (forced || problem->mass.given.solver) collapse(part, room[0], f);
  if (forced) add_forcing(part, &problem->forcing, t, f->term[0]);
  if (!problem->mass.given.solver) return 0;
  f->term[0] = room[1];
  return pexp_mass_solve(&problem->mass, t, room[0], room[1]);
}

int pexp_problem_slope(pexp_problem* problem, int p, double t, N_Vector y, pexp_place place,
                       N_Vector f) {
  N_Vector room[2];
  pexp_sum sum;
  PEXP_TRY(pexp_take(problem->env, 2, room));
  const int flag = pexp_problem_terms(problem, p, t, y, place, room, &sum);
  if (!flag) pexp_vec_combine(problem->env->kernel, sum.count, ones, sum.term, f);
  pexp_give(problem->env, 2, room);
  return flag;
}

static int add_partitions(pexp_problem* problem, double t, N_Vector y, const N_Vector* room,
                          N_Vector f) {
  for (int p = 0; p < problem->count; p++) {
    pexp_sum sum;
    N_Vector target = pexp_view(&problem->partition[p], f);
    PEXP_TRY(pexp_problem_terms(problem, p, t, y, PEXP_AT_STAGE, room, &sum));
    for (int n = 0; n < sum.count; n++)
      pexp_vec_sum(problem->env->kernel, 1, target, 1, sum.term[n], target);
  }
  return 0;
}

int pexp_problem_rhs(pexp_problem* problem, double t, N_Vector y, N_Vector f) {
  N_Vector room[2];
  PEXP_TRY(pexp_take(problem->env, 2, room));
  pexp_vec_zero(f);
  const int flag = add_partitions(problem, t, y, room, f);
  pexp_give(problem->env, 2, room);
  return flag;
}

int pexp_problem_finish_stage(pexp_problem* problem, double t, N_Vector y) {
  pexp_env* const env = problem->env;
  if (!problem->after_stage) return 0;
  const bool was_finite = isfinite(pexp_size(env, y));
  PEXP_TRY(pexp_callback_flag(env, "the stage postprocessing function",
                              problem->after_stage(t, y, env->user_data),
                              ARK_POSTPROCESS_STAGE_FAIL, ARK_POSTPROCESS_STAGE_FAIL));
  if (!was_finite || isfinite(pexp_size(env, y))) return 0;
  return pexp_fail(&env->message, ARK_POSTPROCESS_STAGE_FAIL,
                   "the stage postprocessing function gave NaN or Inf");
}
