#include "problem/habits.h"

#include "problem/calls.h"

#include <math.h>

int pexp_problem_leave_values(pexp_problem* problem, double t, N_Vector y) {
  pexp_env* const env = problem->env;
  N_Vector room[2];
  pexp_sum f;
  if (!env->swapped || pexp_f_has_left(env, t)) return 0;
  const pexp_message message = env->message;
  PEXP_TRY(pexp_take(env, 2, room));
  pexp_problem_terms(problem, 0, t, y, PEXP_AT_OUTPUT, room, &f);
  pexp_give(env, 2, room);
  env->message = message;
  return 0;
}

/* work[0] and work[1] get f at y, while the output holds y and then a state a little further on. */
static int compare_slopes(pexp_problem* problem, double t, N_Vector y, const N_Vector* work) {
  const double nudge = 1e-6;
  pexp_env* const env = problem->env;
  N_Vector output = env->calls.output;
  pexp_copy(env, y, output);
  PEXP_TRY(pexp_problem_slope(problem, 0, t, y, PEXP_AT_OUTPUT, work[0]));
  const double slope = pexp_size(env, work[0]);
  if (!isfinite(slope)) return 0;
  pexp_vec_sum(env->kernel, 1 + nudge, y,
               slope > 0 ? nudge * fmax(nudge, pexp_size(env, y)) / slope : 0, work[0], output);
  PEXP_TRY(pexp_problem_slope(problem, 0, t, y, PEXP_AT_OUTPUT, work[1]));
  pexp_vec_sum(env->kernel, 1, work[1], -1, work[0], work[1]);
  env->calls.reads_output = pexp_size(env, work[1]) != 0;
  return 0;
}

int pexp_problem_try_output(pexp_problem* problem, double t, N_Vector y) {
  pexp_env* const env = problem->env;
  N_Vector work[2];
  if (!env->swapped || env->calls.output_tried) return 0;
  PEXP_TRY(pexp_take(env, 2, work));
  const int flag = compare_slopes(problem, t, y, work);
  pexp_give(env, 2, work);
  pexp_copy(env, y, env->calls.output);
  env->calls.output_tried = !flag;
  return flag < 0 ? flag : 0;
}
