/* Trial steps of a second method. ERK43ZB is the cheapest on smooth problems, but its estimate
 * falls to order 1 where a very stiff mode is forced. So now and then the other method takes one
 * step, and goes on if it then asks for a much longer one. */
#ifndef PEXP_POLICY_TRIALS_H
#define PEXP_POLICY_TRIALS_H

#include "trace.h"

typedef struct {
  const char* name[2];
  bool components;
  int current; /* 0 for the default method, and 1 for its rival */
  bool on_trial;
  long next_trial;
  double current_h; /* the step that the current method had asked for */
} pexp_method_trials;

pexp_method_trials pexp_trials_start(const char* usual, const char* rival, bool components,
                                     long steps);

/* Which of the two takes the next step. It restores *next_h after a trial that failed. */
int pexp_trials_choose(pexp_method_trials* trials, long steps, double last_h, double* next_h,
                       const pexp_trace* trace);

#endif
