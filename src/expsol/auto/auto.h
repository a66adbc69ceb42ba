/* Auto: the engine of least counted cost, and another when that one fails. */
#ifndef PEXP_AUTO_H
#define PEXP_AUTO_H

#include "expsol/auto/trials.h"

/* What it remembers of the requests on one operator and its relatives. */
typedef struct {
  pexp_version version;
  double time;
  int same_time, near_time; /* requests in a row with this operator and about this time */
  long barred_until[PEXP_ENGINES];
  int failures[PEXP_ENGINES];
  double spent; /* on Chebyshev series */
  pexp_trials trials;
} pexp_history;

typedef struct {
  pexp_trace trace;
  pexp_kind told; /* the choice that the trace last gave */
  pexp_history history;
  double priced; /* the sum over all requests */
} pexp_auto;

int pexp_auto_accumulate(pexp_auto* a, pexp_core* s, pexp_engines* engines, const pexp_request* r);

/* Allocates for the engines that requests up to `horizon` are likely to choose. */
int pexp_auto_reserve(pexp_auto* a, pexp_core* s, pexp_engines* engines, double horizon,
                      int sharing);

/* Lets it try again the engines that failed. */
void pexp_auto_forgive(pexp_auto* a);

#endif
