/* Sums of phi functions as polynomials in B = (I - gamma A)^-1, whose degree does not grow with
 * |A|. resolvent_series.c has the formulas. */
#ifndef PEXP_RESOLVENT_SERIES_H
#define PEXP_RESOLVENT_SERIES_H

#include <pexprk/sunexpsolver.h>
#include <stdbool.h>

enum { PEXP_SERIES_DEGREE = 48, PEXP_KEPT_SERIES = 24, PEXP_KEPT_TERMS = 8 };

/* The basis is p_0 = v, p_m+1 = PEXP_SERIES_SCALE (B - node[m]) p_m. */
#define PEXP_SERIES_SCALE 4.0
extern const double pexp_series_node[PEXP_SERIES_DEGREE + 1];

/* The sum of coefficient[j] p_j up to j = m errs by at most tail[m] |p_m|, for a normal A whose
 * eigenvalues z, in units of the time, have |z| < 5 or lie within 35 degrees of the negative axis.
 */
typedef struct {
  double coefficient[PEXP_SERIES_DEGREE + 1], tail[PEXP_SERIES_DEGREE + 1];
} pexp_resolvent_series;

/* The series of the latest sums, with times in units of gamma and a first weight of 1. A method's
 * steps ask for the same ones again and again. */
typedef struct {
  struct pexp_kept_series {
    int terms;
    SUNExpTerm term[PEXP_KEPT_TERMS];
    unsigned long last_use;
    pexp_resolvent_series series;
  } kept[PEXP_KEPT_SERIES];
  unsigned long clock;
} pexp_series_memory;

/* The series for those of the terms that belong to `output`; false if none does. */
bool pexp_resolvent_series_of(pexp_series_memory* memory, const SUNExpTerm* term, int terms,
                              int output, double gamma, pexp_resolvent_series* series);

#endif
