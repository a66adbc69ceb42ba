#include "method/probes.h"

#include "method/damping.h"
#include "problem/products.h"

#include <float.h>
#include <math.h>

/* Increments, relative to the state: about eps^(1/3) for the central difference, and a little less
 * for the forward one, which needs few digits. */
static const double central_step = 1e-5, forward_step = 1e-6;

enum { DIRECTION, PRODUCT, DIFFERENCE, MOVED, VALUE, SCRATCH, PROBE_VECTORS };

static int differentiate(pexp_stepper* s, int p, const pexp_attempt* a, double step,
                         const N_Vector* work) {
  const pexp_partition* const part = s->stages[p].part;
  const pexp_kernel* const kernel = s->env->kernel;
  N_Vector difference = pexp_view(part, work[DIFFERENCE]);
  pexp_vec_zero(difference);
  if (part->block >= 0) pexp_copy(s->env, a->y, work[MOVED]);
  for (int side = -1; side <= 1; side += 2) {
    pexp_vec_sum(kernel, 1, pexp_view(part, a->y), side * step, pexp_view(part, work[DIRECTION]),
                 pexp_view(part, work[MOVED]));
    /* A function may use what those before it have computed, as it can in a stage. */
    for (int q = p < s->problem->given_count ? 0 : p; q <= p; q++)
      if (s->problem->partition[q].fi)
        PEXP_TRY(pexp_problem_probe_implicit(s->problem, q, a->t, work[MOVED], work[SCRATCH],
                                             work[VALUE]));
    pexp_vec_sum(kernel, 1, difference, side / (2 * step), pexp_view(part, work[VALUE]),
                 difference);
  }
  return 0;
}

/* The direction looks random. Entries of y move in proportion to themselves, so that none changes
 * sign. */
static int compare(pexp_stepper* s, int p, const pexp_attempt* a, double step, const N_Vector* work,
                   pexp_jacobian_probe* probe) {
  const double roundings = 10, unit = s->env->unit;
  const pexp_kernel* const kernel = s->env->kernel;
  pexp_partition* const part = s->stages[p].part;
  N_Vector v = pexp_view(part, work[DIRECTION]), product = pexp_view(part, work[PRODUCT]);
  N_Vector difference = pexp_view(part, work[DIFFERENCE]), scratch = pexp_view(part, work[SCRATCH]);
  N_Vector y = pexp_view(part, a->y), weights = pexp_view(part, s->env->weights);
  pexp_vec_noise(y, v);
  pexp_vec_product(v, y, v);
  PEXP_TRY(pexp_partition_times(part, v, product));
  probe->product = pexp_partition_norm(part, product) / unit;
  const double stiffness = probe->product * unit / pexp_partition_norm(part, v);
  probe->stiffness = isfinite(stiffness) ? stiffness : 0;
  if (probe->radius > 0) {
    PEXP_TRY(pexp_partition_times(part, product, scratch));
    const double squared = pexp_partition_norm(part, scratch);
    probe->radius = sqrt(squared / pexp_partition_norm(part, v));
    /* L^2 v + radius^2 v is short where the eigenvalues of L^2 are negative. */
    const pexp_combination sum = {2, {1, probe->radius * probe->radius}, {scratch, v}};
    probe->oscillates = pexp_sum_norm(kernel, &sum, weights, difference) < sqrt(2) * squared;
  }
  if (step == 0) return 0;
  PEXP_TRY(differentiate(s, p, a, step, work));
  const pexp_combination missed = {2, {1, -1}, {difference, product}}, direction = {1, {1}, {v}};
  probe->quotient = pexp_partition_norm(part, difference) / unit;
  probe->mismatch = pexp_sum_norm(kernel, &missed, weights, scratch) / unit;
  probe->rounding = roundings * DBL_EPSILON / step * s->stages[p].f_norm / unit;
  probe->compared = isfinite(probe->mismatch);
  if (probe->compared && probe->mismatch > probe->rounding)
    probe->missed_rate = pexp_sum_largest(kernel, &missed, weights, scratch) /
                         pexp_sum_largest(kernel, &direction, weights, scratch);
  return 0;
}

int pexp_probe_jacobian(pexp_stepper* s, int p, const pexp_attempt* a, double reach,
                        pexp_jacobian_probe* probe) {
  N_Vector work[PROBE_VECTORS];
  *probe = (pexp_jacobian_probe){.radius = a->wants_radius};
  PEXP_TRY(pexp_take(s->env, PROBE_VECTORS, work));
  const int flag = compare(s, p, a, reach * central_step, work, probe);
  pexp_give(s->env, PROBE_VECTORS, work);
  return flag < 0 ? flag : 0;
}

static int imitate_rounding(pexp_stepper* s, const pexp_attempt* a, const N_Vector* work,
                            N_Vector r) {
  N_Vector noise = work[0], v = work[1], product = work[2];
  pexp_vec_product(noise, a->y, v);
  pexp_vec_zero(r);
  for (const pexp_stages* z = s->stages; z < s->stages + s->problem->count; z++) {
    if (!pexp_has_operator(z->part)) continue;
    PEXP_TRY(pexp_partition_times(z->part, pexp_view(z->part, v), pexp_view(z->part, product)));
    pexp_stages_add(z, r, pexp_view(z->part, product), r);
  }
  pexp_vec_reshuffle(noise);
  pexp_vec_product(noise, r, r);
  return 0;
}

/* In a small system one sample may be small by chance. */
static int measure_lasting(pexp_stepper* s, const pexp_attempt* a, double enough,
                           const N_Vector* work, pexp_lasting_probe* probe) {
  const double h = fabs(a->h), scale = h * pexp_size(s->env, a->y), few = 16;
  pexp_vec_noise(a->y, work[0]);
  for (int sample = 0; sample < (s->env->unit < few ? 4 : 1); sample++) {
    double size = 0;
    PEXP_TRY(imitate_rounding(s, a, work, work[3]));
    if (!isfinite(pexp_size(s->env, work[3]))) return 0;
    PEXP_TRY(pexp_damp(s, a, work[3], h, enough * scale, work[1], &size));
    probe->weighted = fmax(probe->weighted, size / scale);
    probe->largest = fmax(probe->largest, pexp_vec_largest(work[1]) / (h * pexp_vec_largest(a->y)));
  }
  return 0;
}

int pexp_probe_lasting_stiffness(pexp_stepper* s, const pexp_attempt* a, double enough,
                                 pexp_lasting_probe* probe) {
  N_Vector work[4];
  *probe = (pexp_lasting_probe){0};
  PEXP_TRY(pexp_take(s->env, 4, work));
  const int flag = measure_lasting(s, a, enough, work, probe);
  pexp_give(s->env, 4, work);
  return flag < 0 ? flag : 0;
}

/* -h (d . r) / (d . d) in the weighted product, by the law of cosines, and at least 0. r is in
 * work[0]. */
static double damping_of(const pexp_partition* part, N_Vector d, double norm, double h,
                         const N_Vector* work) {
  const pexp_env* const env = part->env;
  N_Vector r = pexp_view(part, work[0]);
  const double rate = pexp_partition_norm(part, r) / norm;
  const pexp_combination side = {2, {1, -copysign(1 / rate, h)}, {d, r}};
  const double chord =
      pexp_sum_norm(env->kernel, &side, pexp_view(part, env->weights), pexp_view(part, work[1])) /
      norm;
  return fmax(0, fabs(h) * rate * (chord * chord / 2 - 1));
}

/* work[0] receives the change of all of f from the end of the attempt, along sigma d. */
static int change_at_end(pexp_stepper* s, const pexp_attempt* a, const pexp_partition* part,
                         double sigma, N_Vector d, const N_Vector* work) {
  pexp_combination change = {0};
  N_Vector sum = NULL, last = NULL;
  if (part->block >= 0) pexp_copy(s->env, a->y_end, work[0]);
  pexp_vec_sum(s->env->kernel, 1, pexp_view(part, a->y_end), sigma, d, pexp_view(part, work[0]));
  PEXP_TRY(pexp_problem_probe(s->problem, a->t_end, work[0], work + 1, &change));
  PEXP_TRY(pexp_stepper_whole_slope(s, true, &sum, &last));
  pexp_include(&change, -1, last);
  pexp_vec_combine(s->env->kernel, change.count, change.c, change.x, work[0]);
  pexp_give(s->env, 1, &sum);
  return 0;
}

static int measure_damping(pexp_stepper* s, const pexp_attempt* a, pexp_damping_request r,
                           const N_Vector* work, pexp_damping_probe* probe) {
  pexp_partition* const part = s->stages[r.partition].part;
  N_Vector defect = s->stages[r.partition].row[r.column];
  const double norm = pexp_partition_norm(part, defect),
               sigma = forward_step * fmax(1, r.size) * s->env->unit / norm;
  PEXP_TRY(pexp_partition_times(part, defect, pexp_view(part, work[0])));
  probe->by_operator = probe->by_f = damping_of(part, defect, norm, a->h, work);
  if (!(probe->by_operator > r.least)) return 0;
  PEXP_TRY(change_at_end(s, a, part, sigma, defect, work));
  if (isfinite(pexp_size(s->env, work[0])))
    probe->by_f = damping_of(part, defect, norm, a->h / sigma, work);
  return 0;
}

int pexp_probe_damping(pexp_stepper* s, const pexp_attempt* a, pexp_damping_request request,
                       pexp_damping_probe* probe) {
  N_Vector work[1 + PEXP_PROBE_ROOM];
  *probe = (pexp_damping_probe){0};
  PEXP_TRY(pexp_take(s->env, 1 + PEXP_PROBE_ROOM, work));
  const int flag = measure_damping(s, a, request, work, probe);
  pexp_give(s->env, 1 + PEXP_PROBE_ROOM, work);
  return flag < 0 ? flag : 0;
}

int pexp_probe_finite(pexp_stepper* s, int p, bool* finite) {
  pexp_partition* const part = s->stages[p].part;
  N_Vector work[2];
  PEXP_TRY(pexp_take(s->env, 2, work));
  N_VInv(s->env->weights, work[0]);
  const int flag = pexp_partition_times(part, pexp_view(part, work[0]), pexp_view(part, work[1]));
  *finite = flag || isfinite(pexp_partition_norm(part, pexp_view(part, work[1])));
  pexp_give(s->env, 2, work);
  return flag < 0 ? flag : 0;
}

static int measure_rates(pexp_stepper* s, const pexp_attempt* a, double size, const N_Vector* work,
                         double* rates, bool* measured) {
  const double in_range = 1e100;
  const pexp_kernel* const kernel = s->env->kernel;
  N_Vector shift = work[0], moved = work[1], change = work[2];
  pexp_stepper_gather(s, a->estimate ? PEXP_ERROR : PEXP_SOLUTION, NULL, shift);
  const double length = pexp_size(s->env, shift);
  if (!(length > 1 / in_range && length < in_range)) return 0;
  pexp_vec_scale(kernel, forward_step * fmax(1, size) / length, shift, shift);
  pexp_vec_sum(kernel, 1, a->y, 1, shift, moved);
  for (int p = 0; p < s->problem->count; p++) {
    double dots[2];
    const int flag = pexp_problem_slope(s->problem, p, a->t, moved, PEXP_AT_PROBE, change);
    if (flag) return flag < 0 ? flag : 0;
    pexp_vec_sum(kernel, 1, change, -1, s->stages[p].f, change);
    pexp_vec_dots(kernel, 2, (N_Vector[]){change, shift}, shift, dots);
    rates[p] = dots[0] / dots[1];
    if (!isfinite(rates[p])) return 0;
  }
  *measured = true;
  return 0;
}

int pexp_probe_rates(pexp_stepper* s, const pexp_attempt* a, double size, double* rates,
                     bool* measured) {
  N_Vector work[3];
  *measured = false;
  PEXP_TRY(pexp_take(s->env, 3, work));
  const int flag = measure_rates(s, a, size, work, rates, measured);
  pexp_give(s->env, 3, work);
  return flag;
}
