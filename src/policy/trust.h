/* How far an operator is trusted. A Rosenbrock method needs the exact Jacobian. The others take any
 * operator, and treat what it lacks explicitly: where that is stiff, the operator is given up. One
 * can be right at the start and wrong later, so the check recurs, ever more rarely. Turned off, no
 * operator counts as exact and none is given up. */
#ifndef PEXP_POLICY_TRUST_H
#define PEXP_POLICY_TRUST_H

#include "method/probes.h"

typedef struct {
  bool exact;
  long next_check; /* a step */
  long failures;   /* before the last check */
  int mismatches, strikes;
  double missed_rate; /* the largest of any partition */
  int suspect;        /* the partition that has it */
} pexp_trust;

/* Whether the operators are to be checked before this step; if so, the last findings are cleared.
 */
bool pexp_trust_begin(pexp_trust* trust, long steps, long failures);

/* Takes in the check of a partition. */
void pexp_trust_note(pexp_trust* trust, int partition, const pexp_jacobian_probe* probe);

/* Judges the only partition's. True when it has just been found inexact for good. */
bool pexp_trust_judge(pexp_trust* trust, const pexp_jacobian_probe* probe, const pexp_trace* trace);

/* Whether an operator that misses that rate would limit a step of size h. */
bool pexp_trust_is_lost(double missed_rate, double h);

/* Takes in whether that has been confirmed at this step, and tells whether to give the operator up.
 * One check may have met a kink of f. */
bool pexp_trust_gives_up(pexp_trust* trust, bool confirmed, long steps);

/* An estimate is damped by the operator of the step's start. Where a diode has closed since, or a
 * root has left 0, f damps far less. This is the error then, given the undamped one. */
double pexp_trust_error(double error, double undamped, pexp_damping_probe probe,
                        const pexp_trace* trace);
#define PEXP_NOTABLE_DAMPING 3.0

/* A second check has a longer increment, by this ratio, which noise in f does not survive. */
#define PEXP_CONFIRMING_REACH 100.0
bool pexp_trust_confirms(double first, double second);

/* Whether the mismatch is more than quotients and rounding explain. */
bool pexp_trust_lacks_entries(const pexp_jacobian_probe* probe);

#endif
