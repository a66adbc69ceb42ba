/* A contest between the usual kind of step and a rival: the one that covers time at less cost goes
 * on. Costs are counted, and each kind's step size is seen by trying it. */
#ifndef PEXP_CONTEST_H
#define PEXP_CONTEST_H

#include "trace.h"

typedef enum {
  PEXP_STAND_IN_CONTEST, /* a Rosenbrock or W method, against the exponential one */
  PEXP_MULTISTEP_CONTEST /* the multistep method, against either */
} pexp_contest_kind;

typedef struct {
  bool rival;       /* takes the steps */
  bool failed;      /* the rival was withdrawn, and did not just lose */
  int trial;        /* the steps that the present kind has had, while it is on trial */
  bool was_growing; /* the other kind's step, when the trial began */
  long counted;
  double mean_cost; /* of its steps */
  double other_h, other_cost;
  double winning_h;    /* of the rival, at the last trial */
  double advantage;    /* the usual step over the rival's, as last seen */
  double total, spent; /* in the run, and since the last trial */
  double patience;     /* the steps of the other kind that the latter must be worth */
  long resume, pause;  /* in steps */
} pexp_contest;

/* Costs are in ns. */
typedef struct {
  long steps;
  double last_h;
  double cost;         /* of the last step, or 0 if it was of neither kind */
  double rival_cost;   /* as foreseen; infinite if the rival cannot take a step */
  double nonlinearity; /* h |D| in the last step, in tolerance units */
  double curvature;    /* |D| over |f| */
  double error;        /* its estimate */
} pexp_contest_facts;

/* Whether the rival is worth pricing. If not, its cost is to be infinite. */
bool pexp_contest_is_open(const pexp_contest* state, pexp_contest_kind kind,
                          const pexp_contest_facts* facts);

/* Whether the rival takes the next step. It may change *next_h. */
bool pexp_contest_choose(pexp_contest* state, pexp_contest_kind kind,
                         const pexp_contest_facts* facts, double* next_h, const pexp_trace* trace);

/* Whether a call that has taken so many steps, and would need `ahead` more of the present size,
 * must do without the kinds of step that are cheap and short. */
bool pexp_is_short_of_steps(long taken, double ahead, long limit);

void pexp_contest_withdraw(pexp_contest* state, pexp_contest_kind kind, long steps,
                           const char* reason, const pexp_trace* trace);

#endif
