/* What a request would cost on each engine: the engine's count of work, under the cost model. */
#ifndef PEXP_PRICE_H
#define PEXP_PRICE_H

#include "expsol/auto/cost.h"
#include "expsol/auto/engines.h"

/* Up to this size the dense methods win before the others have looked at the spectrum. */
enum { PEXP_TINY_SYSTEM = 12 };

typedef struct {
  const pexp_request* request;
  pexp_region region; /* around the spectrum; empty for a tiny system */
  double to_beat;     /* an engine that cannot cost less may give any price above this */
  double sharing;     /* the requests that are likely to share the engine's set-up */
  double spent;       /* on Chebyshev series, since the operator was set */
} pexp_tender;

/* The run and a share of the set-up, or infinity if the engine does not apply. Not for Krylov. */
int pexp_price(pexp_core* s, pexp_engines* engines, pexp_kind kind, const pexp_tender* tender,
               double* price);

/* The least that a request could cost by an engine that must first look at the spectrum. */
double pexp_price_of_a_look(const pexp_core* s, const pexp_tender* tender);

/* A Krylov basis of m vectors with its products. */
double pexp_price_of_krylov(const pexp_core* s, double m, bool lanczos);

#endif
