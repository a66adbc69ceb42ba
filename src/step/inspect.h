/* The search of a step for what its stages have missed. */
#ifndef PEXP_INSPECT_H
#define PEXP_INSPECT_H

#include "step/object.h"

/* The first sample at which something was found, and the one before it, as fractions of the step.
 */
typedef struct {
  bool found;
  double good, bad;
  double error; /* in tolerance units; for a switch, the size of the defect */
} pexp_finding;

/* What a swapped program does after each step, such as a limiter or a lagged coupling, is a
 * splitting whose error no estimate sees. It has been made for steps that follow the turns of the
 * solution, as SUNDIALS' do. */
static inline bool pexp_needs_short_steps(const pexp_step* m) {
  return m->env.swapped && !pexp_has_fixed_step(m) &&
         (pexp_has_step_hooks(m) || m->extension.project);
}

/* Whether steps are searched along the solution. */
bool pexp_inspects_path(const pexp_step* m);
/* And whether they are in time. */
bool pexp_scans_forcing(const pexp_step* m);

/* Searches m->attempt, which has passed its error test and has its end slope. */
int pexp_inspect_attempt(pexp_step* m, double tout, pexp_finding* finding);

/* Whether a forcing covers tout that the last step, which is already accepted, has missed. */
int pexp_inspect_output(pexp_step* m, double tout, bool* missed);

/* Whether f at the end of that step is no longer what it was, by enough to spoil the rest of the
 * step. */
int pexp_inspect_data(pexp_step* m, bool* changed);

/* After m->attempt has failed: looks for a switch up to the fraction `until` of it. */
int pexp_find_switch(pexp_step* m, double until, bool* found, pexp_bracket* bracket);

#endif
