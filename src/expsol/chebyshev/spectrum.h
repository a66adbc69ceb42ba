/* An ellipse around the spectrum of sign * A, always with the origin in it. It comes from
 * Gershgorin's discs where those are tight and otherwise from a power iteration, and it widens when
 * a recurrence grows (in the manner of Manteuffel, 1978). */
#ifndef PEXP_SPECTRUM_H
#define PEXP_SPECTRUM_H

#include "expsol/solver.h"

enum { PEXP_SURVEY_PRODUCTS = 14 };

typedef struct {
  pexp_version version;
  pexp_region region;
  pexp_region first_guess; /* for the present operator, before any widening */
  double sure_right;       /* a proven bound on the real parts, or infinity */
  bool clustered;          /* the dominant eigenvalues stand apart */
  int widenings;
  long products_at_survey;
  /* How much the last long recurrence grew, as a logarithm, and by what degree. */
  double log_growth, growth_degree;
} pexp_spectrum;

/* Brings the spectrum up to date. `work` is three slots for vectors, and v any finite vector. */
int pexp_spectrum_refresh(pexp_solver* s, pexp_spectrum* spectrum, double sign, N_Vector v,
                          N_Vector* work);

/* The ellipse to use for times up to t. */
pexp_region pexp_spectrum_at(const pexp_spectrum* spectrum, double t);

/* Widens `used`, on which the vector in work[0] grew by exp(rate) with each degree. An infinite
 * rate says that it overflowed; v is then the vector that the recurrence began with. */
int pexp_spectrum_widen(pexp_solver* s, pexp_spectrum* spectrum, double sign, pexp_region used,
                        double rate, N_Vector v, N_Vector* work);

/* The growth to expect of a recurrence by this degree. */
double pexp_spectrum_margin(const pexp_spectrum* spectrum, int degree);

#endif
