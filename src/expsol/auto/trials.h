/* The policy of trying Krylov. One Krylov space is far cheaper than any bound says where the
 * eigenvalues cluster or the vector is smooth, and only trying tells. Trials are paid for by what
 * earlier ones saved, and by a share of all other work that halves with each failure. Naming a
 * solver in place of Auto turns them off. */
#ifndef PEXP_TRIALS_H
#define PEXP_TRIALS_H

#include "expsol/auto/engines.h"
#include "trace.h"

typedef struct {
  double credit; /* the time that may be spent */
  int failures, failures_with_substeps;
} pexp_trials;

/* The cheapest engine that has a price. It is PEXP_KRYLOV, at infinity, if there is none. */
typedef struct {
  pexp_kind kind;
  double price;
} pexp_offer;

/* Whether a trial against this offer can pay at all. */
bool pexp_trials_possible(const pexp_core* s, const pexp_engines* engines, const pexp_request* r,
                          pexp_offer offer);

/* Serves the request by Krylov, if the credit allows a trial and that succeeds. SUNEXP_CONV_FAIL
 * leaves the outputs as they were, for the offer to serve. */
int pexp_trials_run(pexp_trials* trials, pexp_core* s, pexp_engines* engines, const pexp_request* r,
                    pexp_offer offer, const pexp_trace* trace);

#endif
