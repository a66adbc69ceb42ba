/* An integrator in one configuration, run once on a problem. */
#ifndef CONTENDER_H
#define CONTENDER_H

#include "problem.h"

/* The callbacks below take a trial as their user data. They fail once the deadline has passed. */
typedef struct {
  problem problem; /* first, so that the problem's own callbacks can take a trial too */
  SUNContext ctx;
  N_Vector y; /* the initial state, and then the result */
  double tol;
  double deadline;
  long steps, products, calls;
  double* room; /* of a preconditioner */
} trial;

int timed_transport(sunrealtype t, N_Vector y, N_Vector ydot, void* data);
int timed_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data);

typedef struct {
  const char* name;
  bool (*run)(trial* t, int variant); /* false if the integration failed */
  int variant;
} contender;

/* Each list ends with a NULL name, and holds what this SUNDIALS can run. */
extern const contender pexprk_contenders[], peer_contenders[];

bool run_strang(trial* t, int variant);

/* Relative and absolute tolerances are equal, except where species have scales of their own. The
 * vector is of the first unknowns, as many as `like` has. */
double absolute_tolerance(const trial* t);
N_Vector new_absolute_tolerances(const trial* t, N_Vector like);

#define SET_TOLERANCES(prefix, mem, t)                                                             \
  do {                                                                                             \
    N_Vector each = (t)->problem.cell && (t)->problem.cell->listed > 1                             \
                        ? new_absolute_tolerances(t, (t)->y)                                       \
                        : NULL;                                                                    \
    (void)(each ? prefix##SVtolerances(mem, (t)->tol, each)                                        \
                : prefix##SStolerances(mem, (t)->tol, absolute_tolerance(t)));                     \
    if (each) N_VDestroy(each);                                                                    \
  } while (0)

#endif
