/* The solution within the last step. A lone output costs a few phi products. Where outputs or root
 * searches are many, one run of those products gives the solution at the Chebyshev nodes of a
 * window, which shrinks until their polynomial is as good as the step. */
#include "step/state.h"

#include <float.h>
#include <math.h>

enum { DEGREE = PEXP_WINDOW_NODES - 1, HIGHEST_DERIVATIVE = 5, OUTPUTS_WORTH_A_WINDOW = 4 };

/* (1 - cos(i pi / 6)) / 2, and the barycentric weights of those nodes. */
static const double node_place[PEXP_WINDOW_NODES] = {0,    0.06698729810778067, 0.25, 0.5,
                                                     0.75, 0.9330127018922193,  1};
static const double node_weight[PEXP_WINDOW_NODES] = {0.5, -1, 1, -1, 1, -1, 0.5};

void pexp_dense_restart(pexp_step* m, bool valid) {
  m->dense.valid = valid;
  m->dense.anchor = m->dense.from = m->dense.to = 0;
}

double pexp_time_fuzz(const pexp_step* m) {
  const double h = fabs(m->last_h);
  return fmax(2 * DBL_EPSILON * fabs(m->t), fmin(100 * DBL_EPSILON * fabs(m->t), 1e-9 * h));
}

static bool is_current(const pexp_step* m, double t) { return fabs(t - m->t) <= pexp_time_fuzz(m); }

bool pexp_dense_covers(const pexp_step* m, double t) {
  const double fuzz = 100 * DBL_EPSILON * (fabs(m->t) + fabs(m->last_h));
  return is_current(m, t) ||
         (m->dense.valid && t >= fmin(m->t, m->last.t) - fuzz && t <= fmax(m->t, m->last.t) + fuzz);
}

static double place_of(const pexp_step* m, double t) {
  return fmin(1, fmax(0, (t - m->last.t) / (m->t - m->last.t)));
}

static double time_of(const pexp_step* m, double place) {
  return place == 1 ? m->t : m->last.t + place * (m->t - m->last.t);
}

/* The size of the window's Chebyshev coefficient number DEGREE - below. */
static double coefficient_size(pexp_step* m, int below) {
  double c[PEXP_WINDOW_NODES];
  for (int i = 0; i <= DEGREE; i++)
    c[i] = node_weight[i] / DEGREE * (below ? 2 * (1 - 2 * node_place[i]) : 1);
  pexp_vec_combine(m->stepper.kernel, PEXP_WINDOW_NODES, c, m->dense.node, m->scratch[0]);
  return pexp_vec_norm(m->stepper.kernel, m->scratch[0], m->stepper.weights) / m->stepper.unit;
}

/* The next coefficient, extrapolated from the last two, over what is allowed. */
static double window_error(pexp_step* m) {
  const double last = coefficient_size(m, 0), before = coefficient_size(m, 1);
  const double next = fmax(last * fmin(1, fmax(0.1, 2 * last / before)), 1e-3 * before);
  const double allowed = m->last.estimate ? 0.1 : fmax(30 * m->last.phi_tol, 1e-11 * m->y_norm);
  const double size = pexp_vec_norm(m->stepper.kernel, m->dense.node[DEGREE], m->stepper.weights);
  return next / fmax(allowed, 1e3 * DBL_MIN + 20 * DBL_EPSILON * size / m->stepper.unit);
}

/* Builds a window from `from` on, unless it would have to be narrower than `narrowest`. */
static int build_window(pexp_step* m, double from, double narrowest) {
  pexp_dense_output* const d = &m->dense;
  const double h = fabs(m->last.h),
               resolution = 1e3 * DBL_EPSILON * fmax(from, fabs(time_of(m, from)) / h);
  d->from = d->to = 0;
  if (d->width == 0) d->width = h;
  while (d->width / h >= narrowest) {
    const double width = fmax(d->width / h, resolution);
    const double to = from + 1.2 * width >= 1 ? 1 : from + width;
    double place[PEXP_WINDOW_NODES];
    for (int i = 0; i <= DEGREE; i++)
      place[i] = i == DEGREE ? to : from + node_place[i] * (to - from);
    PEXP_TRY(
        pexp_stepper_dense(&m->stepper, &m->last, &d->anchor, PEXP_WINDOW_NODES, place, d->node));
    const double error = window_error(m);
    if (!isfinite(error))
      return pexp_fail(&m->message, ARK_LSOLVE_FAIL, "the dense output is NaN or Inf");
    const double factor = fmin(4, fmax(0.1, 0.8 * pow(error + 1e-30, -1.0 / DEGREE)));
    /* A window that the end of the step cut short says little about the next. */
    d->width = fmax(factor * (to - from) * h, to == 1 && error <= 1 ? d->width : 0);
    if (error > 1 && width > resolution && width > 1e-30) continue;
    d->from = from;
    d->to = to;
    break;
  }
  return 0;
}

static bool in_window(const pexp_dense_output* d, double place) {
  return d->from < d->to && place >= d->from && place <= d->to;
}

static void evaluate_window(pexp_step* m, double place, N_Vector y) {
  const double x = (place - m->dense.from) / (m->dense.to - m->dense.from);
  double c[PEXP_WINDOW_NODES], sum = 0;
  for (int i = 0; i <= DEGREE; i++) {
    if (fabs(x - node_place[i]) < 1e-200) {
      pexp_vec_scale(m->stepper.kernel, 1, m->dense.node[i], y);
      return;
    }
    sum += c[i] = node_weight[i] / (x - node_place[i]);
  }
  for (int i = 0; i <= DEGREE; i++) c[i] /= sum;
  pexp_vec_combine(m->stepper.kernel, PEXP_WINDOW_NODES, c, m->dense.node, y);
}

int pexp_dense_window(pexp_step* m, double t, double* from, double* to) {
  const pexp_dense_output* const d = &m->dense;
  const bool at_end = d->from < d->to && t == time_of(m, d->to);
  const double place = at_end ? d->to : place_of(m, t);
  if (!in_window(d, place) || place == d->to) PEXP_TRY(-abs(build_window(m, place, 0)));
  *from = time_of(m, d->from);
  *to = time_of(m, d->to);
  return 0;
}

static int interpolate(pexp_step* m, double t, N_Vector y) {
  pexp_dense_output* const d = &m->dense;
  const double place = place_of(m, t), spacing = (t - d->last_output) / m->last.h;
  const double worthwhile = OUTPUTS_WORTH_A_WINDOW * spacing;
  if (!in_window(d, place) && d->has_output && spacing > 0 && place + worthwhile <= 1) {
    d->width *= 1.02; /* so that a window is tried again some time after one has failed */
    PEXP_TRY(build_window(m, place, worthwhile));
  }
  d->last_output = t;
  d->has_output = true;
  if (!in_window(d, place))
    return pexp_stepper_dense(&m->stepper, &m->last, &d->anchor, 1, &place, &y);
  evaluate_window(m, place, y);
  return 0;
}

int pexp_dense_sample(pexp_step* m, double t, N_Vector y) {
  if (t == m->t) {
    pexp_vec_scale(m->stepper.kernel, 1, m->y, y);
    return 0;
  }
  PEXP_TRY(-abs(interpolate(m, t, y)));
  pexp_clip_output(m, y);
  return 0;
}

int pexp_dense_value(pexp_step* m, double t, N_Vector y) {
  return pexp_dense_sample(m, is_current(m, t) ? m->t : t, y);
}

static int derivative(pexp_step* m, double t, int k, N_Vector dky) {
  if (pexp_check_state(m, dky, "dky")) return ARK_BAD_DKY;
  if (k < 0 || k > HIGHEST_DERIVATIVE)
    return pexp_fail(&m->message, ARK_BAD_K, "the derivative must be 0 to 5, and is %d", k);
  if (!pexp_dense_covers(m, t) || (k > 0 && !m->dense.valid))
    return pexp_fail(&m->message, ARK_BAD_T, "t = %g is not within the last step, which ends at %g",
                     t, m->t);
  pexp_distrust_cached_rhs(m);
  const int flag = k == 0 ? pexp_dense_value(m, t, dky)
                          : pexp_stepper_derivative(&m->stepper, &m->last, &m->dense.anchor,
                                                    place_of(m, t), k, dky);
  for (int p = 0; p < m->stepper.count && m->dense.valid; p++)
    pexp_count_solver_work(&m->partition[p]);
  return -abs(flag);
}

int PEXPStepGetDky(void* mem, sunrealtype t, int k, N_Vector dky) {
  PEXP_ENTER(mem);
  return pexp_report(m, __func__, derivative(m, t, k, dky));
}
