/* The rational Krylov engine, and the count of its work. */
#ifndef PEXP_RATIONAL_H
#define PEXP_RATIONAL_H

#include "expsol/core/engine.h"

extern const pexp_engine pexp_rational;

/* Whether the present factors of I - gamma A serve for this time. */
bool pexp_rational_has_shift(const pexp_core* s, double time);

/* About the substeps that it needs on a spectrum within that ellipse. */
double pexp_rational_substeps(pexp_region e, double time);

#endif
