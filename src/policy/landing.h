/* Landing on a switch. Step control would creep up to a jump or a kink of f and away again, in tens
 * of steps. Instead the switch is found along the path of the exponential Euler method, where the
 * defect leaves the bound that a smooth f would keep. One step ends before it, and a short one
 * crosses it. Sizes are in tolerance units, and times are magnitudes. */
#ifndef PEXP_POLICY_LANDING_H
#define PEXP_POLICY_LANDING_H

#include "trace.h"

typedef struct {
  double remainder, remainder_time; /* the Euler defect of the last step, and how far into it */
  double crossing, resume;          /* the sizes of the steps to come, or 0 */
  double target;                    /* the size of the step that was last aimed at a switch */
  bool resumed;                     /* this step follows a crossing */
  int aimed;                        /* attempts in this step */
} pexp_landing;

/* Takes note of an accepted step's Euler defect, that far into it. */
static inline void pexp_landing_note(pexp_landing* state, double remainder, double time) {
  state->remainder = remainder;
  state->remainder_time = time;
}

/* Whether an attempt that has failed with that error is worth the search. */
bool pexp_landing_is_due(const pexp_landing* state, double error, int fails);

/* The defect above which f is no longer smooth, at a time tau into a step of size h. */
double pexp_landing_bound(const pexp_landing* state, double tau, double h);

/* The switch lies between two times, and the defect at the later one has that size. */
typedef struct {
  double before, after, defect;
} pexp_bracket;

/* Whether a step across the bracket would pass the error test; and whether the defect at its end is
 * so far above the bound that the bracket holds the whole onset. */
bool pexp_landing_is_narrow(pexp_bracket bracket);
double pexp_landing_onset(double bound);

/* The size of the next attempt, given the controller's; or 0 if the controller's stands. */
double pexp_landing_aim(pexp_landing* state, pexp_bracket bracket, double failed_h,
                        double controller_h, const pexp_trace* trace);

/* After an accepted step of size h: the size of the next, given the controller's. The solution
 * would change by a few percent in `time_scale`. */
double pexp_landing_follow(pexp_landing* state, double h, double controller_h, double time_scale,
                           const pexp_trace* trace);

#endif
