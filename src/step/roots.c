/* Roots of the user's functions. A step may span many oscillations, so g is sampled several times
 * in each window of the dense output, and more densely where it bends towards zero. A change of
 * sign is then narrowed by the Illinois method. */
#include "step/state.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* For the step limit, this many samples count as a step. */
enum { SAMPLES_PER_WINDOW = 8, SAMPLES_PER_STEP = 4000 };

/* The least spacing, as a fraction of the window: for a smooth g, and for one that is noise. */
static const double finest_floor = 0x1p-30, coarsest_floor = 0x1p-10;

void pexp_roots_release(pexp_roots* roots) {
  free(roots->low);
  *roots = (pexp_roots){.warn_inactive = roots->warn_inactive};
}

int PEXPStepRootInit(void* mem, int n, ARKRootFn g) {
  PEXP_ENTER_IDLE(mem);
  if (n > 0 && !g) return pexp_refuse(m, "the root function is NULL");
  pexp_roots* const r = &m->roots;
  if (n > 0 && n == r->count) { /* as in ARKODE, the directions stay */
    r->g = g;
    r->started = false;
    return ARK_SUCCESS;
  }
  double* const numbers = n > 0 ? calloc(5 * (size_t)n, sizeof *numbers) : NULL;
  if (n > 0 && !numbers) return pexp_report(m, __func__, pexp_no_memory(m));
  pexp_roots_release(r);
  if (n <= 0) return ARK_SUCCESS;
  r->count = n;
  r->g = g;
  r->low = numbers;
  r->high = r->low + n;
  r->middle = r->high + n;
  r->slope = r->middle + n;
  r->found = (int*)(r->slope + n);
  r->direction = r->found + n;
  return ARK_SUCCESS;
}

int PEXPStepSetRootDirection(void* mem, int* direction) {
  PEXP_ENTER(mem);
  if (!direction || !m->roots.count)
    return pexp_refuse(m, "direction is NULL, or there are no root functions");
  memcpy(m->roots.direction, direction, (size_t)m->roots.count * sizeof *direction);
  return ARK_SUCCESS;
}

int PEXPStepSetNoInactiveRootWarn(void* mem) {
  PEXP_ENTER(mem);
  m->roots.warn_inactive = false;
  return ARK_SUCCESS;
}

int PEXPStepGetRootInfo(void* mem, int* found) {
  PEXP_ENTER(mem);
  if (!found || !m->roots.count)
    return pexp_refuse(m, "found is NULL, or there are no root functions");
  memcpy(found, m->roots.found, (size_t)m->roots.count * sizeof *found);
  return ARK_SUCCESS;
}

static int call_g(pexp_step* m, double t, N_Vector y, double* g) {
  m->count.root_evals++;
  int returned = m->roots.g(t, y, g, m->user_data);
  bool finite = true;
  for (int i = 0; i < m->roots.count && !returned; i++) finite &= !isnan(g[i]);
  returned = pexp_agree(m, finite ? returned : -1);
  if (!returned) return 0;
  if (!finite) return pexp_fail(&m->message, ARK_RTFUNC_FAIL, "the root function gave NaN");
  return pexp_fail(&m->message, ARK_RTFUNC_FAIL, "the root function failed with %d", returned);
}

static int sample(pexp_step* m, double t, N_Vector y, double* g) {
  PEXP_TRY(pexp_dense_sample(m, t, y));
  return call_g(m, t, y, g);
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

static int narrow(pexp_step* m, double high, N_Vector y) {
  pexp_roots* const r = &m->roots;
  const double close = 20 * DBL_EPSILON * (fabs(high) + fabs(high - r->time));
  double low_weight = 1;
  for (int iteration = 1, last_side = 0; fabs(high - r->time) > close; iteration++) {
    const double margin = fmin(0.5, close / fabs(high - r->time) / 2);
    const double secant = iteration % 6 ? earliest_crossing(r, r->high, low_weight) : 0.5;
    const double t = r->time + fmin(1 - margin, fmax(margin, secant)) * (high - r->time);
    PEXP_TRY(sample(m, t, y, r->middle));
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
  PEXP_TRY(pexp_dense_sample(m, high, y));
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
  if (bend > 1) r->floor = fmin(4 * r->floor, coarsest_floor);
  if (bend <= 1 && r->spacing > 32 * least) r->floor = finest_floor;
  if (bend < 0.5) r->spacing *= 2;
}

static void warn_of_inactive(pexp_step* m) {
  pexp_roots* const r = &m->roots;
  for (int i = 0; i < r->count && r->warn_inactive && m->count.steps == 1 && r->time == m->t; i++) {
    if (r->low[i] != 0 || r->slope[i] != 0) continue;
    pexp_message_set(&m->message, "root function %d is still exactly 0 after the first step", i);
    pexp_report(m, "PEXPStepEvolve", ARK_WARNING);
    r->warn_inactive = false;
  }
}

/* Takes one sample, no further than `until`, and moves past it unless it calls for a closer one. */
static int scan(pexp_step* m, double until, N_Vector y) {
  pexp_roots* const r = &m->roots;
  double from = 0, to = 0;
  PEXP_TRY(pexp_dense_window(m, r->time, &from, &to));
  const double width = fabs(to - from);
  const double least = fmax(width * r->floor, 8 * DBL_EPSILON * fabs(r->time));
  r->spacing = fmax(least, fmin(r->spacing, width / SAMPLES_PER_WINDOW));
  const double limit = (to - until) * m->direction < 0 && to != r->time ? to : until;
  const double t =
      fabs(limit - r->time) < 1.1 * r->spacing ? limit : r->time + m->direction * r->spacing;
  PEXP_TRY(sample(m, t, y, r->high));
  const double bend = bending(r, t - r->time);
  if (r->spacing > least && bend > 1) {
    r->spacing = fmin(r->spacing, fabs(t - r->time)) / 2;
    return 0;
  }
  for (int i = 0; i < r->count; i++) r->slope[i] = (r->high[i] - r->low[i]) / (t - r->time);
  r->has_slope = true;
  adapt_spacing(r, bend, least);
  if (earliest_crossing(r, r->high, 1) <= 1) return narrow(m, t, y);
  move_low(r, t, r->high);
  return 0;
}

static int check_work(pexp_step* m, long evals_before) {
  const long samples = m->count.root_evals - evals_before, limit = m->control.max_steps;
  if (limit < 0 || samples / SAMPLES_PER_STEP < limit) return 0;
  return pexp_fail(&m->message, ARK_TOO_MUCH_WORK,
                   "the search for roots took %ld samples without reaching tout", samples);
}

int pexp_roots_find(pexp_step* m, double until, long evals_before, N_Vector y) {
  pexp_roots* const r = &m->roots;
  /* The search may have been left behind by a failure, or be ahead after a rewind. */
  if (!r->started || !pexp_dense_covers(m, r->time)) {
    PEXP_TRY(call_g(m, m->t_returned, m->t_returned == m->t ? m->y : m->returned, r->low));
    r->time = m->t_returned;
    r->spacing = 0;
    r->floor = finest_floor;
    r->has_slope = false;
    r->started = true;
  }
  while (m->dense.valid && (until - r->time) * m->direction > 0) {
    PEXP_TRY(check_work(m, evals_before));
    PEXP_TRY(scan(m, until, y));
  }
  warn_of_inactive(m);
  return 0;
}
