/* Explicit steps. Where accuracy keeps the exponential step within a few times the explicit
 * stability limit, its products cost more than the steps that they save. A run of explicit steps is
 * always followed by an exponential one, which measures afresh whether another run would pay. */
#ifndef PEXP_POLICY_EXPLICIT_STEPS_H
#define PEXP_POLICY_EXPLICIT_STEPS_H

#include "expsol/auto/cost.h"
#include "trace.h"

typedef struct {
  int left;             /* steps of the present run */
  double least_h;       /* below which they no longer pay */
  double most_h;        /* above which a stand-in is to be tried again */
  double exponential_h; /* to go on with afterwards */
  double steady_h;      /* which none exceeds */
  long step, products;  /* the counts before the last step */
  long pause, resume;   /* after a run that did not pay: its length in steps, and its end */
} pexp_explicit_policy;

/* Before a step. All but the counts describe the last one. */
typedef struct {
  long steps, products;
  double unknowns;
  double last_h, least_h; /* the latter is the user's bound */
  int stages;             /* 0 unless it was exponential */
  double last_cost; /* in ns, where explicit steps would replace those of a stand-in; else 0 */
  pexp_product_kind kind;
  double radius;   /* of the spectrum, or infinity */
  double steady_h; /* the longest step that lets no oscillation grow, or infinity */
  double distance; /* to the next time at which a step must end */
} pexp_explicit_facts;

/* Whether explicit steps replace exponential ones of so many unknowns. Each of those is worth many,
 * and is searched little. */
bool pexp_explicit_is_large(double unknowns);

/* Whether they may replace exponential ones as they would a stand-in's. */
bool pexp_explicit_is_middling(double unknowns);

/* Whether the next step is explicit. It changes *next_h when the kind changes. */
bool pexp_explicit_choose(pexp_explicit_policy* state, const pexp_explicit_facts* facts,
                          double* next_h, const pexp_trace* trace);

/* After an explicit attempt has failed: whether to try again with an explicit one of size *next_h.
 */
bool pexp_explicit_persists(pexp_explicit_policy* state, long steps, bool recoverable_failure,
                            double* next_h, const pexp_trace* trace);

#endif
