/* What the attempt in progress means for the shares of the tolerance. */
#ifndef PEXP_BUDGET_H
#define PEXP_BUDGET_H

#include "method/explicit.h"
#include "method/multistep.h"
#include "step/object.h"

/* An estimate of lower order than the step leaves a margin for the errors to add up in. There is
 * none in stiffly coupled partitions, which lose that order; in the multistep method and the
 * stand-ins; or in a defect, where the operator leaves a part of f out. Explicit steps on a large
 * system are held by stability, far below the tolerance. */
static inline double pexp_errors_last(const pexp_step* m) {
  const pexp_attempt* const a = &m->attempt;
  if (pexp_has_grid(m)) return 0; /* they add up in the program's own method as well */
  if (pexp_is_multistep(a)) return pexp_multistep_errors_last(&m->stepper.past);
  if (a->rodas) return m->stepper.errors_last;
  if (!a->scheme) return pexp_explicit_is_large(pexp_unknowns(m)) ? 0 : INFINITY;
  const bool by_defect = !a->scheme->table.embedded_order && a->scheme->table.order > 2;
  return m->problem.count > 1 || (by_defect && !m->methods.is_whole) ? INFINITY : 0;
}

/* Where f depends on t, the rounding of t moves the solution by eps |t| |y'|, and the estimates
 * magnify that. No shorter step mends it, so it may raise the unit of error, though only a little.
 */
static inline double pexp_noise_of_time(const pexp_step* m) {
  const double magnified = 4, most = 3;
  if (pexp_problem_is_autonomous(&m->problem)) return 1;
  return fmin(most,
              fmax(1, magnified * pexp_rounding_of_t(m) * pexp_stepper_slope_size(&m->stepper)));
}

static inline pexp_budget pexp_budget_for(const pexp_step* m, double h) {
  const pexp_scheme* const scheme = m->attempt.scheme;
  return (pexp_budget){.h = fabs(h),
                       .elapsed = fabs(m->clock.t - m->clock.t_start),
                       .adaptive = pexp_is_adaptive(m),
                       .rosenbrock = m->attempt.rodas || (scheme && scheme->table.rosenbrock),
                       .additive = m->problem.partitioning == PEXP_ADDITIVE,
                       .one_signed = (m->attempt.rodas && !pexp_is_multistep(&m->attempt)) ||
                                     m->problem.count > m->problem.given_count,
                       .errors_last = pexp_errors_last(m),
                       .product =
                           pexp_has_grid(m) ? pexp_guard_product_accuracy(&m->grid.guard) : 0};
}

#endif
