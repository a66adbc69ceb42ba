/* The outputs of a request as Faber series on an ellipse. expansion.c has the formulas. */
#ifndef PEXP_EXPANSION_H
#define PEXP_EXPANSION_H

#include "expsol/core/request.h"
#include "operator/spectrum.h"

typedef struct {
  pexp_series series; /* with the outputs in the order of `order`, scaled by the norm of v */
  int* order;
  int *degree, length;
  double* exact; /* `length` coefficients for each output, before truncation */
  pexp_buffer numbers, integers;
} pexp_expansion;

/* About the degree that exp(t A) needs for that many natural-logarithm digits. */
double pexp_expansion_degree(pexp_region e, double t, double digits);

bool pexp_expansion_reserve(pexp_expansion* x, size_t length, size_t outputs);
bool pexp_expansion_build(pexp_expansion* x, pexp_region e, const pexp_spectrum* spectrum,
                          const pexp_request* r);
void pexp_expansion_free(pexp_expansion* x);

/* How the terms of a recurrence grew: by the last degree, and lately with each degree. */
typedef struct {
  double factor, rate;
} pexp_growth;

/* The largest ratio of truncation error to tolerance, given that growth. `rounding` receives the
 * largest absolute rounding error. */
double pexp_expansion_error(const pexp_expansion* x, const pexp_request* r, pexp_growth growth,
                            double* rounding);

#endif
