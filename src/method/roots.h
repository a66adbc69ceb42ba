/* Roots of the user's functions, over an interpolant. */
#ifndef PEXP_ROOTS_H
#define PEXP_ROOTS_H

#include "method/interpolant.h"

typedef struct {
  pexp_env* env;
  pexp_problem* problem;
  int count;
  ARKRootFn g;
  double *low, *high, *middle, *slope; /* g at `time` and at two trial points, and its last rate */
  double* again;                       /* g, once f has been called at the same point */
  int *found, *direction;
  bool started, has_slope;
  bool busy;             /* a search is under way */
  bool reads_f;          /* g reads what f has stored */
  long next_try;         /* the count of evals at which that is looked into again */
  bool at_root;          /* the search has just returned one */
  double time;           /* up to which roots have been reported */
  double spacing, floor; /* of the samples: in time, and the least as a fraction of a window */
  long evals;
} pexp_roots;

/* Sets n functions, or none. With as many as before, their directions stay, as in ARKODE. */
int pexp_roots_set(pexp_roots* r, int n, ARKRootFn g);

/* Only the call that returns a root has found one. */
void pexp_roots_forget_found(pexp_roots* r);

/* Begins the search at (t, y). */
int pexp_roots_start(pexp_roots* r, double t, N_Vector y);

/* After a root, where the solution is y: reads the functions anew, since the user may have moved a
 * level. */
int pexp_roots_resume(pexp_roots* r, N_Vector y);

/* Looks up to time `until`, with y as workspace. On ARK_ROOT_RETURN the root is r->time, and y the
 * state there. ARK_TOO_MUCH_WORK, with no message, once r->evals reaches `most_evals`. */
int pexp_roots_find(pexp_roots* r, pexp_interpolant* u, double until, double most_evals,
                    N_Vector y);

/* A function that is 0 and has not moved, or -1. */
int pexp_roots_inactive(const pexp_roots* r);

#endif
