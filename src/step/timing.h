/* How long a step is, where it ends, and how the clock follows it. */
#ifndef PEXP_TIMING_H
#define PEXP_TIMING_H

#include "step/object.h"

/* Sets the size of a step's first attempt, once f is known at its start. */
int pexp_propose_step(pexp_step* m, double tout);

/* Sets the attempt's size and end. If it `lands`, it does not pass tout. */
int pexp_time_attempt(pexp_step* m, double tout, bool lands);

/* To the end of the attempt, which has been accepted. */
void pexp_move_clock(pexp_step* m);

/* After a failure: leaves a size that t can resolve, since the user may mend the cause and go on.
 */
void pexp_revive_step(pexp_step* m);

#endif
