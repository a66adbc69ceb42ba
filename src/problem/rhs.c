/* The right-hand side of a partition: its functions, a forcing, and the mass matrix. */
#include "problem/calls.h"
#include "problem/problem.h"

#include "problem/products.h"
#include "problem/transport.h"

#include <math.h>

static const double ones[] = {1, 1};

typedef pexp_argument argument;

/* Many functions return a fatal flag outside their domain. That ends no run at a probe; nor, for a
 * while, at a stage, if the function takes the step's first state at the same time. */
static bool is_off_domain(pexp_problem* problem, int p, ARKRhsFn fn, argument at, N_Vector ydot) {
  const pexp_partition* const part = &problem->partition[p];
  const bool at_probe = at.place == PEXP_AT_PROBE;
  if (!at_probe &&
      (at.place == PEXP_AT_START || at.place == PEXP_AT_OUTPUT || problem->pardons <= 0))
    return false;
  if (pexp_agree(problem->env, pexp_call_rhs(part, fn, at, ydot)) >= 0) return false;
  if (at_probe) return true;
  problem->pardons--;
  at.y = problem->first_state;
  return !pexp_agree(problem->env, pexp_call_rhs(part, fn, at, ydot));
}

static int add_function(pexp_problem* problem, int p, ARKRhsFn fn, argument at, N_Vector ydot,
                        pexp_sum* f) {
  pexp_env* const env = problem->env;
  const pexp_partition* const part = &problem->partition[p];
  const int returned = pexp_agree(env, f->count ? pexp_call_rhs_again(part, at, ydot)
                                                : pexp_call_rhs(part, fn, at, ydot));
  f->term[f->count++] = pexp_view(&problem->partition[p], ydot);
  if (!returned) return 0;
  const int flag = returned > 0                              ? PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR)
                   : is_off_domain(problem, p, fn, at, ydot) ? PEXP_RETRY(ARK_RHSFUNC_FAIL)
                                                             : ARK_RHSFUNC_FAIL;
  return pexp_fail(&env->message, flag, "the right-hand side of partition %d failed with %d%s", p,
                   returned, returned > 0 ? " (recoverable)" : "");
}

static void collapse(const pexp_partition* part, N_Vector room, pexp_sum* f) {
  N_Vector sum = pexp_view(part, room);
  pexp_vec_combine(part->env->kernel, f->count, ones, f->term, sum);
  *f = (pexp_sum){1, {sum}};
}

/* The transport that was found is the second partition, and what is left of f the first. */
static int add_transport(pexp_problem* problem, int p, argument at, const N_Vector* room,
                         pexp_sum* f) {
  if (f->count > 1) collapse(&problem->partition[p], room[0], f);
  f->term[f->count++] = room[1];
  return pexp_transport_term(problem, p, at.y, at.place, room[1]);
}

static void add_forcing(const pexp_partition* part, const pexp_forcing* forcing, double t,
                        N_Vector f) {
  double power = 1;
  for (int i = 0; i < forcing->count; i++) {
    pexp_vec_sum(part->env->kernel, 1, f, power, pexp_view(part, forcing->term[i]), f);
    power *= (t - forcing->shift) / forcing->scale;
  }
}

static int run_stage_hook(pexp_env* env, argument at) {
  const bool was_finite = isfinite(pexp_size(env, at.y));
  PEXP_TRY(pexp_callback_flag(env, "the stage postprocessing function",
                              env->after_stage(at.t, at.y, env->user_data),
                              ARK_POSTPROCESS_STAGE_FAIL, ARK_POSTPROCESS_STAGE_FAIL));
  if (!was_finite || isfinite(pexp_size(env, at.y))) return 0;
  return pexp_fail(&env->message, ARK_POSTPROCESS_STAGE_FAIL,
                   "the stage postprocessing function gave NaN or Inf");
}

/* What f writes to its argument must not reach a vector that the step still needs: its dense output
 * would no longer join its ends. The end of each step shows whether f writes at all. As in ARKODE,
 * it may do so to the state that a step starts from. */
static bool needs_copy(const pexp_problem* problem, int p, pexp_place place) {
  const pexp_calls* const calls = &problem->env->calls;
  if (problem->env->after_stage) return true;
  if (p > 0 || problem->given_count > 1) return false; /* one may write for the next to read */
  return place == PEXP_AT_START || place == PEXP_AT_OUTPUT
             ? calls->drops_writes
             : place == PEXP_AT_END || calls->writes_argument;
}

/* The stage hook is part of f. *copy is borrowed if the argument is to be spared. */
static int pass_through_hook(pexp_problem* problem, int p, argument* at, N_Vector* copy) {
  pexp_env* const env = problem->env;
  if (!needs_copy(problem, p, at->place)) return 0;
  PEXP_TRY(pexp_take(env, 1, copy));
  pexp_copy(env, at->y, *copy);
  at->y = *copy;
  return env->after_stage ? run_stage_hook(env, *at) : 0;
}

static void note_writes(pexp_env* env, N_Vector y, N_Vector copy) {
  const pexp_combination change = {2, {1, -1}, {copy, y}};
  if (!env->after_stage && !env->calls.writes_argument)
    env->calls.writes_argument = pexp_sum_norm(env->kernel, &change, env->weights, copy) > 0;
}

/* `y` is the argument as f was not given it. */
static int find_terms(pexp_problem* problem, int p, argument at, N_Vector y, const N_Vector* room,
                      pexp_sum* f) {
  pexp_partition* const part = &problem->partition[p];
  const double t = at.t;
  const pexp_place place = at.place;
  const bool keeps =
      (place == PEXP_AT_START || place == PEXP_AT_END) && part->source != PEXP_NO_OPERATOR;
  const bool forced = problem->forcing.count && (p == 0 || part->block >= 0);
  N_Vector kept = place == PEXP_AT_END ? part->fi_end : part->at.fi;
  f->count = 0;
  if (part->fi) {
    part->stats.fi_evals++;
    PEXP_TRY(add_function(problem, p, part->fi, at, keeps && part->block < 0 ? kept : room[0], f));
    if (keeps && part->block >= 0) pexp_copy(problem->env, f->term[0], kept);
  }
  if (part->fe) {
    part->stats.fe_evals++;
    PEXP_TRY(add_function(problem, p, part->fe, at, room[1], f));
  }
  if (f->count && (place == PEXP_AT_START || place == PEXP_AT_END || place == PEXP_AT_OUTPUT))
    pexp_note_left(problem->env, t, !part->fe, true);
  if (place == PEXP_AT_OUTPUT) return 0;
  if (part->found->form == PEXP_SPLIT && place != PEXP_AT_PROBE)
    PEXP_TRY(add_transport(problem, p, (argument){t, y, place}, room, f));
  const bool inverts = problem->mass.given.solver && place != PEXP_AT_RAW_STAGE;
  if (forced || inverts) collapse(part, room[0], f);
  if (forced) add_forcing(part, &problem->forcing, t, f->term[0]);
  if (!inverts) return 0;
  f->term[0] = room[1];
  return (place == PEXP_AT_PROBE ? pexp_mass_solve_at_probe : pexp_mass_solve)(&problem->mass, t,
                                                                               room[0], room[1]);
}

int pexp_problem_terms(pexp_problem* problem, int p, double t, N_Vector y, pexp_place place,
                       const N_Vector* room, pexp_sum* f) {
  argument at = {t, y, place};
  N_Vector copy = NULL;
  int flag = pass_through_hook(problem, p, &at, &copy);
  if (!flag) flag = find_terms(problem, p, at, y, room, f);
  if (!flag && copy) note_writes(problem->env, y, copy);
  pexp_give(problem->env, 1, &copy);
  return flag;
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

void pexp_add_to_total(const pexp_partition* part, const pexp_sum* f, N_Vector total) {
  const double all[] = {1, 1, 1};
  const int fresh = !part->additive || part->index == 0;
  const N_Vector x[] = {pexp_view(part, total), f->term[0], f->term[1]};
  pexp_vec_combine(part->env->kernel, f->count + !fresh, all, x + fresh, x[0]);
}

static int add_partitions(pexp_problem* problem, argument at, const N_Vector* room, N_Vector f) {
  for (int p = 0; p < problem->count; p++) {
    pexp_sum sum;
    PEXP_TRY(pexp_problem_terms(problem, p, at.t, at.y, at.place, room, &sum));
    pexp_add_to_total(&problem->partition[p], &sum, f);
  }
  return 0;
}

int pexp_problem_rhs(pexp_problem* problem, double t, N_Vector y, N_Vector f) {
  N_Vector room[2];
  PEXP_TRY(pexp_take(problem->env, 2, room));
  const int flag = add_partitions(problem, (argument){t, y, PEXP_AT_STAGE}, room, f);
  pexp_give(problem->env, 2, room);
  return flag;
}

int pexp_problem_probe(pexp_problem* problem, double t, N_Vector y, const N_Vector* room,
                       pexp_combination* f) {
  pexp_sum sum = {1, {room[2]}};
  PEXP_TRY(problem->given_partitioning == PEXP_SINGLE
               ? pexp_problem_terms(problem, 0, t, y, PEXP_AT_PROBE, room, &sum)
               : add_partitions(problem, (argument){t, y, PEXP_AT_PROBE}, room, room[2]));
  for (int n = 0; n < sum.count; n++) pexp_include(f, 1, sum.term[n]);
  return 0;
}

int pexp_problem_probe_implicit(pexp_problem* problem, int p, double t, N_Vector y, N_Vector work,
                                N_Vector f) {
  pexp_partition* const part = &problem->partition[p];
  const bool has_mass = problem->mass.given.solver != NULL;
  pexp_sum sum = {0};
  part->stats.fi_evals++;
  if (problem->env->after_stage)
    PEXP_TRY(run_stage_hook(problem->env, (argument){t, y, PEXP_AT_PROBE}));
  PEXP_TRY(add_function(problem, p, part->fi, (argument){t, y, PEXP_AT_PROBE}, has_mass ? work : f,
                        &sum));
  if (pexp_is_found(part) && pexp_has_cells(part))
    pexp_found_times(part, &part->found->moves, -1, pexp_view(part, y), 1, pexp_view(part, f));
  return has_mass ? pexp_mass_solve(&problem->mass, t, work, f) : 0;
}
