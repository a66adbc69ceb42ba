/* What the steps inside a swapped program's fixed step are held to. The program chose that step so
 * that its own method is stable and accurate enough, and its tolerances say little. So there are
 * two tests, which a sound step of the whole length passes: a loose one in the weighted norm, which
 * sees every field, and a close one in the plain norm, at about the error of the program's method.
 */
#ifndef PEXP_POLICY_GUARD_H
#define PEXP_POLICY_GUARD_H

#include "trace.h"

typedef struct {
  double largest;  /* entry that the state has had */
  double fastest;  /* the largest move in a fixed step so far */
  double turn;     /* the part by which the slope changes in a fixed step, as lately seen */
  double jump;     /* the error for each unit of time that a jump of f explains, or 0 */
  double roughest; /* the same, as the accepted steps have shown it since that was last set */
  int calm;        /* the steps since one has passed as a jump */
  double fineness; /* the error of the program's method, over the size of the state; or 0 */
} pexp_guard;

/* The least order of a method that can be guarded. */
enum { PEXP_LEAST_GUARDED_ORDER = 3 };

typedef struct {
  double relative, absolute;
} pexp_guard_tolerances;

/* Those of the loose test, from the program's. */
pexp_guard_tolerances pexp_guard_loose(const pexp_guard* state, pexp_guard_tolerances given);

/* The factor on an error in the weights that the program has made itself, in which the state has
 * that size. */
double pexp_guard_loose_factor(double size);

/* An attempt, in the plain 2-norm. */
typedef struct {
  int order;       /* of the program's method */
  double part;     /* of the fixed step, that it covers */
  double size;     /* of the state */
  double move;     /* |u(h) - u(0)| */
  double bend;     /* |u(h) - u(0) - h u'(0)| */
  double estimate; /* of its error */
  double loose;    /* and its result in the loose test */
} pexp_guard_facts;

/* Its error for the controller: it passes up to 1. */
double pexp_guard_error(const pexp_guard* state, const pexp_guard_facts* facts);

/* Takes in an attempt that was accepted. */
void pexp_guard_note(pexp_guard* state, const pexp_guard_facts* facts);

/* The error allowed in a phi product, over the size of the state. */
double pexp_guard_product_accuracy(const pexp_guard* state);

/* Before each inner step: `taken` have been, and `left` more of the present size would end the
 * fixed step. False once there is no hope of that. */
bool pexp_guard_persists(pexp_guard* state, long taken, double left, const pexp_trace* trace);

#endif
