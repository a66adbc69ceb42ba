/* Whether a Rosenbrock or W method stands in for the exponential one: where it covers time at less
 * cost. Costs are counted, and each method's step is seen by trying it. */
#ifndef PEXP_STAND_IN_H
#define PEXP_STAND_IN_H

#include "trace.h"

typedef struct {
  bool stands_in;
  double total;           /* cost of the run */
  int trial;              /* the steps that the present kind has had, while it is on trial */
  double h, cost;         /* of the other kind's last step */
  double advantage;       /* the exponential step over the other, as last seen */
  double spent, patience; /* since the last trial, and how many of its steps that must be worth */
  long resume, pause;     /* in steps */
} pexp_stand_in_policy;

typedef struct {
  long steps;
  double last_h;
  double rodas_cost;       /* of a step, in ns; infinite if there is no way to solve */
  double exponential_cost; /* of the last step if it was one, else 0 */
  double nonlinearity;     /* h |D| in the last step, in tolerance units */
  double curvature;        /* |D| over |f| */
  double error;            /* and its estimate */
} pexp_stand_in_facts;

/* Whether it is worth pricing the stand-in. If not, its cost is to be infinite. */
bool pexp_stand_in_is_wanted(const pexp_stand_in_policy* state, const pexp_stand_in_facts* facts);

/* It may change *next_h. */
bool pexp_stand_in_choose(pexp_stand_in_policy* state, const pexp_stand_in_facts* facts,
                          double* next_h, const pexp_trace* trace);

/* After a solve has failed. */
void pexp_stand_in_withdraw(pexp_stand_in_policy* state, long steps, const pexp_trace* trace);

#endif
