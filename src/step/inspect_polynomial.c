#include "step/inspect_polynomial.h"

#include "method/damping.h"
#include "method/forcing.h"
#include "method/polynomial.h"

#include <math.h>

static pexp_shape shape_of(pexp_step* m, N_Vector middle, N_Vector work) {
  const pexp_attempt* const a = &m->attempt;
  const pexp_env* const env = &m->env;
  pexp_polynomial_dense(&m->stepper, a, 0.5, 0, middle);
  const pexp_combination move = {2, {1, -1}, {a->y_end, a->y}};
  const pexp_combination bend = {3, {1, -0.5, -0.5}, {middle, a->y, a->y_end}};
  return (pexp_shape){.move = pexp_sum_largest(env->kernel, &move, env->weights, work),
                      .bend = pexp_sum_largest(env->kernel, &bend, env->weights, work)};
}

/* The polynomial's own error is about one tolerance, and comes on top. */
static int judge_sample(pexp_step* m, double place, double width, N_Vector defect,
                        pexp_finding* f) {
  const pexp_attempt* const a = &m->attempt;
  const double tolerance = 2 * pexp_sampling_tolerance() + m->stepper.rounding;
  const int refusal = pexp_polynomial_defect(&m->stepper, a, place, defect);
  if (refusal) return refusal < 0 ? refusal : 0;
  PEXP_TRY(pexp_damped_size(&m->stepper, a, defect, width * fabs(a->h), tolerance, &f->error));
  f->found = f->error > tolerance;
  *(f->found ? &f->bad : &f->good) = place;
  return 0;
}

static int sample_gaps(pexp_step* m, double widest, N_Vector work, pexp_finding* finding) {
  const pexp_nodes* const nodes = pexp_watched_nodes(&m->attempt);
  for (int gap = 1; gap < nodes->count; gap++) {
    const double from = nodes->c[gap - 1], width = nodes->c[gap] - from;
    const int parts = (int)ceil(width / widest);
    for (int i = 1; i < parts && !finding->found; i++)
      PEXP_TRY(judge_sample(m, from + i * width / parts, width / parts, work, finding));
  }
  return 0;
}

int pexp_inspect_polynomial(pexp_step* m, double spacing, pexp_finding* finding) {
  N_Vector work[2];
  /* No longer arc has been seen, and the stages of a longer exponential step might alias a swing.
   */
  m->policies.sampling.arc_time = fabs(m->attempt.h);
  PEXP_TRY(pexp_take(&m->env, 2, work));
  const double widest = pexp_sampling_widest_gap(shape_of(m, work[0], work[1]), pexp_unknowns(m));
  const int flag = sample_gaps(m, fmin(widest, spacing / fabs(m->attempt.h)), work[0], finding);
  pexp_give(&m->env, 2, work);
  return flag;
}
