/* The explicit pair of Dormand and Prince, on one partition. */
#ifndef PEXP_EXPLICIT_H
#define PEXP_EXPLICIT_H

#include "method/stepper.h"
#include "operator/spectrum.h"

#define PEXP_EXPLICIT_NAME "DOPRI5"
enum { PEXP_EXPLICIT_ORDER = 5 };

/* The longest stable step, times the spectral radius: of a mode that decays, and of one that only
 * oscillates. */
#define PEXP_EXPLICIT_REACH 3.1
#define PEXP_EXPLICIT_IMAGINARY_REACH 1.0

/* The longest step that lets no oscillating mode of this region grow; infinity if the limit of the
 * decaying modes comes first. */
double pexp_explicit_steady_step(pexp_region e);

extern const pexp_nodes pexp_explicit_nodes;

/* The pair's estimate can all but miss a kink. These are for pexp_check_dense_output. */
extern const pexp_nodes pexp_explicit_checks;
#define PEXP_EXPLICIT_CHECKED_PART 0.4

/* Derivative d >= 0 of the last attempt's dense output, at the fraction theta of the step. */
void pexp_explicit_dense(const pexp_stepper* s, const pexp_attempt* a, double theta, int d,
                         N_Vector out);

#endif
