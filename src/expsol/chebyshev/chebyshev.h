/* The Chebyshev engine, and the count of its work. */
#ifndef PEXP_CHEBYSHEV_H
#define PEXP_CHEBYSHEV_H

#include "expsol/core/engine.h"

extern const pexp_engine pexp_chebyshev;

/* Whether the kernel can run the recurrence and the products as one. */
bool pexp_chebyshev_is_fused(const pexp_operator* op);

/* About the products that the request needs, by the operator's present spectrum. */
double pexp_chebyshev_products(const pexp_operator* op, const pexp_request* r);

#endif
