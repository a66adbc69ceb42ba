/* The solution within one step, of either kind. */
#ifndef PEXP_INTERPOLANT_H
#define PEXP_INTERPOLANT_H

#include "method/dense_output.h"

enum { PEXP_WINDOW_NODES = 7, PEXP_HIGHEST_DERIVATIVE = 5 };

/* A polynomial that stands for the solution between two fractions of the step, if from < to. */
typedef struct {
  double from, to;
  N_Vector
      node[PEXP_WINDOW_NODES]; /* the first value, and the others less that; borrowed once needed */
} pexp_window;

typedef struct {
  pexp_stepper* stepper;
  bool valid;
  pexp_attempt step;
  double allowed; /* the error of a window, in tolerance units */
  pexp_anchor anchor;
  pexp_window window;
  N_Vector shift; /* of the step's end, since the step was taken; borrowed, or NULL */
  bool spans;     /* several steps, as one window */
  /* These carry over from step to step. */
  double width;       /* in time: what the next window is likely to cover, or 0 */
  double last_output; /* the time of the last value */
  bool has_output;
} pexp_interpolant;

/* Fills in one that is all zeros. pexp_interpolant_free is due even if it fails. */
int pexp_interpolant_create(pexp_interpolant* u, pexp_stepper* stepper);
void pexp_interpolant_free(pexp_interpolant* u);

/* Makes it that of the stepper's last attempt, where the solution has that size in tolerance units.
 * It must be closed before the stepper begins another. */
void pexp_interpolant_open(pexp_interpolant* u, const pexp_attempt* step, double size);
void pexp_interpolant_close(pexp_interpolant* u);

/* Asks of its windows what a step without error control does. */
void pexp_interpolant_sharpen(pexp_interpolant* u, double size);

/* For a window from t to t_end, which spans several steps: sets those of its nodes that lie in this
 * step, after the step's start. */
int pexp_interpolant_fill_nodes(pexp_interpolant* u, double t, double t_end, const N_Vector* node);

/* Makes it that window, over the times and states of `whole`, and takes the nodes over. If `linear`
 * they are set here, on the line between those states. */
void pexp_interpolant_span(pexp_interpolant* u, const pexp_attempt* whole, N_Vector* node,
                           bool linear);

/* Where the new state has been changed since the step was taken, spreads that over the step as
 * SUNDIALS' interpolants do: y(theta) gains theta times the change. */
int pexp_interpolant_join(pexp_interpolant* u);

/* Whether it is open, and t lies within the step. */
bool pexp_interpolant_covers(const pexp_interpolant* u, double t);

/* The solution at t, with the signs that it must keep; and derivative d >= 1. Flags are fatal:
 * ARK_INTERP_FAIL for a value that cannot be right. */
int pexp_interpolant_value(pexp_interpolant* u, double t, N_Vector y);
int pexp_interpolant_derivative(pexp_interpolant* u, double t, int d, N_Vector out);

/* Gives the times of a stretch from t on in which the solution is a polynomial of low degree, and
 * values cost a sum of vectors. */
int pexp_interpolant_window(pexp_interpolant* u, double t, double* from, double* to);

#endif
