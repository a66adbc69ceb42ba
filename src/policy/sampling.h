/* How densely a step is searched for what its stages have missed: a contact, a threshold or a
 * pulse. Where f is linear the error estimate is 0, and says nothing of those. Sizes are in
 * tolerance units, and times are magnitudes. */
#ifndef PEXP_POLICY_SAMPLING_H
#define PEXP_POLICY_SAMPLING_H

#include "method/arc.h"

typedef struct {
  double arc_time;                /* that one parabola is likely to follow the solution for, or 0 */
  double t_origin;                /* the start, from which the promise on forcings is measured */
  bool forced;                    /* f was seen to depend on t */
  double t_feature, longest_calm; /* the last sudden change, and the longest time between two */
  double checked_output;
  double steps_in_arc; /* where steps are kept shorter than an arc; else 0 */
} pexp_sampling;

static inline void pexp_sampling_start(pexp_sampling* state, double t) {
  *state = (pexp_sampling){.t_origin = t, .t_feature = t, .checked_output = t};
}

/* --- Along the solution --- */

/* Whether the parabola is close enough to the path; it also updates arc_time. */
bool pexp_sampling_accepts(pexp_sampling* state, pexp_shape shape, double duration,
                           double unknowns);

/* Whether the stages alone may stand for a step of size h, before its shape is known. */
bool pexp_sampling_trusts_stages(const pexp_sampling* state, double h, double unknowns);

/* The error allowed in a point of an arc, where the solution moves by at most that much in the
 * step. */
double pexp_sampling_accuracy(double move, double unknowns);

/* The equal parts, an even number, into which samples cut an arc. */
int pexp_sampling_parts(pexp_shape shape, double unknowns);

/* The longest step whose search is a bounded amount of work. */
double pexp_sampling_longest_step(const pexp_sampling* state);
/* The longest step beside something that the program does after each, once arc_time is known. */
double pexp_sampling_split_step(pexp_sampling* state, bool moves_state);

/* Whether a search that has taken that many arcs is to cut its step short. */
bool pexp_sampling_is_too_long(double arcs);

/* The defect on a parabola from which the true one is worth finding, for samples that far apart.
 * `remainder` is the size of the step's smooth nonlinearity. */
double pexp_sampling_alarm(double spacing, double remainder);

/* The error of one sample that fails a step. */
double pexp_sampling_tolerance(void);
bool pexp_sampling_is_notable(double error);

/* --- In time --- */

/* The most time between samples in a step that begins at t, on the way to `target`. */
double pexp_sampling_spacing(const pexp_sampling* state, double t, double h, double target);

/* Takes note of an attempt that failed with that error. */
void pexp_sampling_note_failure(pexp_sampling* state, double t, double error);

/* The part of a step of that shape that may lie between two samples. */
double pexp_sampling_widest_gap(pexp_shape shape, double unknowns);

#endif
