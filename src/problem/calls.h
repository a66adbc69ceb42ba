/* The one way to a partition's functions. In a program that was written for SUNDIALS, f is more
 * than its value: hooks come before it, it asks for the time, it fills ghost cells in its argument,
 * and it leaves values that a Jacobian function or the program itself then reads. */
#ifndef PEXP_CALLS_H
#define PEXP_CALLS_H

#include "problem/partition.h"

/* Calls fn with ydot cleared, after the hooks, and returns as it does. */
int pexp_call_rhs(const pexp_partition* part, ARKRhsFn fn, pexp_argument at, N_Vector ydot);

/* The same for fe, where fi has just been called with that argument. */
int pexp_call_rhs_again(const pexp_partition* part, pexp_argument at, N_Vector ydot);

/* Says that the last call was at the solution at time t: of fi, of all of f, or of both. */
static inline void pexp_note_left(pexp_env* env, double t, bool by_fi, bool by_all) {
  if (!env->swapped) return;
  env->calls.left.t = t;
  env->calls.left.by_fi = by_fi;
  env->calls.left.by_all = by_all;
}

static inline bool pexp_fi_has_left(const pexp_env* env, double t) {
  return env->calls.left.by_fi && env->calls.left.t == t;
}

static inline bool pexp_f_has_left(const pexp_env* env, double t) {
  return env->calls.left.by_all && env->calls.left.t == t;
}

#endif
