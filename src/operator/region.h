/* What is known of where an operator's eigenvalues lie. spectrum.h keeps it up to date. */
#ifndef PEXP_REGION_H
#define PEXP_REGION_H

#include <stdbool.h>

/* Counters that go up with each change of an operator, so that a cache can tell if it is stale. */
typedef struct {
  unsigned long epoch; /* an unrelated operator */
  unsigned long pattern;
  unsigned long values;
} pexp_version;

/* An ellipse: its real axis, and its imaginary semi-axis. */
typedef struct {
  double left, right, height;
} pexp_region;

static inline double pexp_region_extent(pexp_region e) { return e.right - e.left + e.height; }

typedef struct {
  pexp_version version; /* of the operator that it describes */
  pexp_region region;
  pexp_region first_guess; /* before any widening */
  double sure_right;       /* a proven bound on the real parts, or infinity */
  double sure_left;        /* likewise, or 0 */
  bool clustered;          /* the dominant eigenvalues stand apart */
  int widenings;
  long products_at_iteration; /* the operator's count after the last power iteration */
  /* The departure from normality: the logarithm of how much the last long Chebyshev recurrence on
   * the region grew, and by what degree. */
  double log_growth, growth_degree;
} pexp_spectrum;

typedef struct {
  pexp_spectrum of[2]; /* A and -A */
  bool has_given;      /* the user's region, which the next estimate starts from */
  pexp_region given;
} pexp_spectra;

#endif
