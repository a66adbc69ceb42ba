/* Roots of the user's functions. A step may span many oscillations, so g is sampled several times
 * in each window of the dense output, and more densely where it bends towards zero. A change of
 * sign is then narrowed by the Illinois method. */
#include "method/roots.h"

#include "problem/habits.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Fitted to the test of roots, whose functions oscillate, graze zero and are noisy. */
static const struct {
  double per_window;
  double finest, coarsest; /* the least spacing, by the window: for a smooth g, and for noise */
  double smooth;           /* the spacing, by the least, that proves g smooth again */
  double stretch;          /* to reach the end of the search */
  double roundings;        /* of t, in the least spacing */
} sampling = {8, 0x1p-30, 0x1p-10, 32, 1.1, 8};

/* A root is bracketed to this many roundings of t. Every so many secants, one bisection follows. */
enum { CLOSE_ROUNDINGS = 20, BISECT_EVERY = 6, REALS_PER_FUNCTION = 6 };

int pexp_roots_set(pexp_roots* r, int n, ARKRootFn g) {
  if (n < 0) n = 0;
  if (n != r->count) {
    double* const numbers = n ? calloc(REALS_PER_FUNCTION * (size_t)n, sizeof *numbers) : NULL;
    if (n && !numbers) return pexp_no_memory(r->env);
    free(r->low);
    r->low = numbers;
    r->count = n;
  }
  r->g = g;
  r->started = false;
  if (!n) return 0;
  r->high = r->low + n;
  r->middle = r->high + n;
  r->slope = r->middle + n;
  r->again = r->slope + n;
  r->found = (int*)(r->again + n);
  r->direction = r->found + n;
  return 0;
}

void pexp_roots_forget_found(pexp_roots* r) {
  if (r->count) memset(r->found, 0, (size_t)r->count * sizeof *r->found);
}

static int call_g(pexp_roots* r, double t, N_Vector y, double* g) {
  pexp_env* const env = r->env;
  if (r->reads_f) PEXP_TRY(pexp_problem_leave_values(r->problem, t, y));
  r->evals++;
  int returned = r->g(t, y, g, env->user_data);
  bool finite = true;
  for (int i = 0; i < r->count && !returned; i++) {
    /* A ratio may start as 0 / 0. Like one that starts at 0, it has no sign yet. */
    if (isnan(g[i]) && (g == r->low || r->low[i] == 0)) g[i] = 0;
    finite &= !isnan(g[i]);
  }
  returned = pexp_agree(env, finite ? returned : -1);
  if (!returned) return 0;
  if (!finite) return pexp_fail(&env->message, ARK_RTFUNC_FAIL, "the root function gave NaN");
  return pexp_fail(&env->message, ARK_RTFUNC_FAIL, "the root function failed with %d", returned);
}

/* SUNDIALS' steps are short, so that what f has last stored is nearly that of any point in them.
 * Whether g relies on that is tried at ever rarer samples. */
static int try_after_f(pexp_roots* r, double t, N_Vector y, double* g) {
  const size_t bytes = (size_t)r->count * sizeof *g;
  if (!r->env->swapped || r->reads_f || r->evals < r->next_try) return 0;
  PEXP_TRY(pexp_problem_leave_values(r->problem, t, y));
  PEXP_TRY(call_g(r, t, y, r->again));
  r->next_try = 2 * r->evals;
  r->reads_f = pexp_agree(r->env, memcmp(g, r->again, bytes) != 0);
  memcpy(g, r->again, bytes);
  return 0;
}

static int sample(pexp_roots* r, pexp_interpolant* u, double t, N_Vector y, double* g) {
  PEXP_TRY(pexp_interpolant_value(u, t, y));
  PEXP_TRY(call_g(r, t, y, g));
  return try_after_f(r, t, y, g);
}

/* A function that is 0 at the low end has no sign yet, and so no root. */
static bool crosses(const pexp_roots* r, const double* g, int i) {
  const bool changes = r->low[i] > 0 ? g[i] <= 0 : r->low[i] < 0 && g[i] >= 0;
  return changes && r->direction[i] * r->low[i] <= 0;
}

/* The fraction of the bracket at which the earliest secant crosses, or 2 if none does. */
static double earliest_crossing(const pexp_roots* r, const double* g, double low_weight) {
  double earliest = 2;
  for (int i = 0; i < r->count; i++)
    if (crosses(r, g, i))
      earliest = fmin(earliest, fmin(1, low_weight * r->low[i] / (low_weight * r->low[i] - g[i])));
  return earliest;
}

static void move_low(pexp_roots* r, double t, const double* g) {
  r->time = t;
  memcpy(r->low, g, (size_t)r->count * sizeof *g);
}

static int narrow(pexp_roots* r, pexp_interpolant* u, double high, N_Vector y) {
  const double close = CLOSE_ROUNDINGS * DBL_EPSILON * (fabs(high) + fabs(high - r->time));
  double low_weight = 1;
  for (int iteration = 1, last_side = 0; fabs(high - r->time) > close; iteration++) {
    const double margin = fmin(0.5, close / fabs(high - r->time) / 2);
    const double secant =
        iteration % BISECT_EVERY ? earliest_crossing(r, r->high, low_weight) : 0.5;
    const double t = r->time + fmin(1 - margin, fmax(margin, secant)) * (high - r->time);
    PEXP_TRY(sample(r, u, t, y, r->middle));
    const int side = earliest_crossing(r, r->middle, 1) <= 1 ? 1 : -1;
    if (side > 0) memcpy(r->high, r->middle, (size_t)r->count * sizeof *r->high);
    if (side > 0) high = t;
    if (side < 0) move_low(r, t, r->middle);
    low_weight = side != last_side ? 1 : low_weight * (side > 0 ? 0.5 : 2);
    last_side = side;
  }
  for (int i = 0; i < r->count; i++)
    r->found[i] = !crosses(r, r->high, i) ? 0 : r->low[i] > 0 ? -1 : 1;
  move_low(r, high, r->high);
  PEXP_TRY(pexp_interpolant_value(u, high, y));
  PEXP_TRY(call_g(r, high, y, r->middle));
  r->at_root = true;
  return ARK_ROOT_RETURN;
}

/* How far g has strayed from its last slope; above 1, that could hide a pair of roots. */
static double bending(const pexp_roots* r, double dt) {
  double most = 0;
  for (int i = 0; i < r->count && r->has_slope; i++) {
    const double low = r->low[i], high = r->high[i], miss = fabs(high - low - r->slope[i] * dt);
    const bool same_side = (low > 0 && high > 0) || (low < 0 && high < 0);
    if (miss > 0)
      most = fmax(most, 2 * miss / (same_side ? fmin(fabs(low), fabs(high)) : fabs(high - low)));
  }
  return most;
}

/* A function that bends however closely it is sampled is noise, and the floor rises to bound the
 * work. It falls again once the function proves smooth. */
static void adapt_spacing(pexp_roots* r, double bend, double least) {
  if (bend > 1) r->floor = fmin(4 * r->floor, sampling.coarsest);
  if (bend <= 1 && r->spacing > sampling.smooth * least) r->floor = sampling.finest;
  if (bend < 0.5) r->spacing *= 2;
}

/* Takes one sample, no further than `until`, and moves past it unless it calls for a closer one. */
static int scan(pexp_roots* r, pexp_interpolant* u, double until, N_Vector y) {
  const double direction = copysign(1, u->step.h);
  double from = 0, to = 0;
  PEXP_TRY(pexp_interpolant_window(u, r->time, &from, &to));
  const double width = fabs(to - from);
  const double least = fmax(width * r->floor, sampling.roundings * DBL_EPSILON * fabs(r->time));
  r->spacing = fmax(least, fmin(r->spacing, width / sampling.per_window));
  const double limit = (to - until) * direction < 0 && to != r->time ? to : until;
  const double t = fabs(limit - r->time) < sampling.stretch * r->spacing
                       ? limit
                       : r->time + direction * r->spacing;
  PEXP_TRY(sample(r, u, t, y, r->high));
  const double bend = bending(r, t - r->time);
  if (r->spacing > least && bend > 1) {
    r->spacing = fmin(r->spacing, fabs(t - r->time)) / 2;
    return 0;
  }
  for (int i = 0; i < r->count; i++) r->slope[i] = (r->high[i] - r->low[i]) / (t - r->time);
  r->has_slope = true;
  adapt_spacing(r, bend, least);
  if (earliest_crossing(r, r->high, 1) <= 1) return narrow(r, u, t, y);
  move_low(r, t, r->high);
  return 0;
}

int pexp_roots_start(pexp_roots* r, double t, N_Vector y) {
  PEXP_TRY(pexp_problem_leave_values(r->problem, t, y));
  PEXP_TRY(call_g(r, t, y, r->low));
  r->time = t;
  r->spacing = 0;
  r->floor = sampling.finest;
  r->has_slope = r->at_root = false;
  r->started = true;
  return 0;
}

int pexp_roots_resume(pexp_roots* r, N_Vector y) {
  if (!r->at_root) return 0;
  r->at_root = false;
  PEXP_TRY(call_g(r, r->time, y, r->high));
  /* The state returned may lie a rounding short of the root, which must not be found again. */
  for (int i = 0; i < r->count; i++)
    if (r->high[i] != r->middle[i]) r->low[i] = r->high[i];
  return 0;
}

int pexp_roots_find(pexp_roots* r, pexp_interpolant* u, double until, double most_evals,
                    N_Vector y) {
  while (u->valid && (until - r->time) * copysign(1, u->step.h) > 0) {
    if ((double)r->evals >= most_evals) return ARK_TOO_MUCH_WORK;
    PEXP_TRY(scan(r, u, until, y));
  }
  return 0;
}

int pexp_roots_inactive(const pexp_roots* r) {
  for (int i = 0; i < r->count; i++)
    if (r->low[i] == 0 && r->slope[i] == 0) return i;
  return -1;
}
