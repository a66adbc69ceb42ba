/* The one estimate of an operator's spectrum: an ellipse around that of sign * A, always with the
 * origin in it. It is cached on the operator. Flags are SUNEXP_*. */
#ifndef PEXP_SPECTRUM_H
#define PEXP_SPECTRUM_H

#include "operator/operator.h"

/* The temporaries that an estimate or a widening takes from the operator's pool, at most. */
enum { PEXP_SPECTRUM_VECTORS = 3 };

/* The estimate for times of this sign, as it stands. */
static inline const pexp_spectrum* pexp_spectrum_of(const pexp_operator* op, double sign) {
  return &op->spectra.of[sign < 0];
}

/* Brings it up to date. `seed` is any finite vector. */
int pexp_spectrum_refresh(pexp_operator* op, double sign, N_Vector seed);

/* The ellipse to use for times up to t. */
pexp_region pexp_spectrum_at(const pexp_spectrum* spectrum, double t);

/* Widens `used`, on which a recurrence grew by exp(rate) with each degree, up to the vector `term`,
 * which is overwritten. If the rate is infinite, `term` is the vector that it began with.
 * SUNEXP_CONV_FAIL if widening has not helped, and the estimate then starts afresh. */
int pexp_spectrum_widen(pexp_operator* op, double sign, pexp_region used, double rate,
                        N_Vector term);

/* Records that a recurrence grew by exp(log_growth) up to this degree. */
void pexp_spectrum_note_growth(pexp_operator* op, double sign, double log_growth, int degree);

/* The growth to expect of a recurrence by this degree. */
double pexp_spectrum_margin(const pexp_spectrum* spectrum, int degree);

/* About the spectral radius. */
double pexp_spectrum_radius(const pexp_spectrum* spectrum);

#endif
