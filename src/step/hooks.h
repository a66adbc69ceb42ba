/* What the program is shown of a step: its functions around it, and the counts that they read. */
#ifndef PEXP_HOOKS_H
#define PEXP_HOOKS_H

#include "step/object.h"

/* Before a step that the program sees, and before each further attempt at it, which count from 1.
 */
int pexp_show_attempt(pexp_step* m, int attempt);

/* Whether the postprocessing function is due before the attempt is judged to the end; and that
 * function on the attempt's new state. */
bool pexp_processes_attempts(const pexp_step* m);
int pexp_process_attempt(pexp_step* m);

/* After a step of size h from clock.t_returned. One that the postprocessing function refuses is
 * taken back. */
int pexp_show_step(pexp_step* m, double h);

#endif
