#include "problem/calls.h"

static void enter(pexp_env* env, pexp_argument at) {
  if (!env->swapped) return;
  env->calls.now = at;
  env->calls.count++;
  env->calls.failed_hook = 0;
  pexp_note_left(env, at.t, false, false);
}

static int leave(pexp_env* env, int returned) {
  if (env->swapped) env->calls.now.y = NULL;
  return returned;
}

/* A hook's failure is taken as one of f, since it too may only mark the edge of a domain. */
static int note_hook(pexp_env* env, int returned, int flag) {
  if (returned < 0 && env->swapped) env->calls.failed_hook = flag;
  return returned;
}

/* ydot is free until the call, and holds the predictor's copy. */
static int run_hooks(pexp_env* env, bool implicit, pexp_argument at, N_Vector ydot) {
  const pexp_calls* const calls = &env->calls;
  if (calls->predict && implicit) {
    pexp_copy(env, at.y, ydot);
    PEXP_TRY(note_hook(env, calls->predict(at.t, ydot, env->user_data), ARK_USER_PREDICT_FAIL));
  }
  if (!calls->announce) return 0;
  return note_hook(env, calls->announce(at.t, at.y, env->user_data) ? -1 : 0, calls->announce_flag);
}

/* SUNDIALS forms its stages in the vector of the results, so that a program's f may read its own
 * array and not the argument. That vector may be in use here too. */
static int call_through_output(pexp_env* env, ARKRhsFn fn, pexp_argument at, N_Vector ydot) {
  N_Vector output = env->calls.output, saved = NULL;
  if (pexp_take(env, 1, &saved)) return -1;
  pexp_copy(env, output, saved);
  pexp_copy(env, at.y, output);
  const int returned = fn(at.t, output, ydot, env->user_data);
  pexp_copy(env, saved, output);
  pexp_give(env, 1, &saved);
  return returned;
}

static int call(pexp_env* env, ARKRhsFn fn, pexp_argument at, N_Vector ydot) {
  pexp_vec_zero(ydot);
  if (env->calls.reads_output && env->calls.output && at.y != env->calls.output)
    return call_through_output(env, fn, at, ydot);
  return fn(at.t, at.y, ydot, env->user_data);
}

/* CVODE solves the equation of the residual's function. ARKStep solves its stages with that one,
 * and then takes their slopes from fi. */
static int call_implicit(pexp_env* env, ARKRhsFn fi, pexp_argument at, N_Vector ydot) {
  const pexp_calls* const calls = &env->calls;
  if (!calls->residual_fi || calls->residual_fi == fi) return call(env, fi, at, ydot);
  PEXP_TRY(call(env, calls->residual_fi, at, ydot));
  return calls->residual_serves ? 0 : call(env, fi, at, ydot);
}

int pexp_call_rhs(const pexp_partition* part, ARKRhsFn fn, pexp_argument at, N_Vector ydot) {
  pexp_env* const env = part->env;
  const bool implicit = fn == part->fi;
  enter(env, at);
  const int hooked = run_hooks(env, implicit, at, ydot);
  return leave(env, hooked ? hooked : (implicit ? call_implicit : call)(env, fn, at, ydot));
}

int pexp_call_rhs_again(const pexp_partition* part, pexp_argument at, N_Vector ydot) {
  enter(part->env, at);
  return leave(part->env, call(part->env, part->fe, at, ydot));
}
