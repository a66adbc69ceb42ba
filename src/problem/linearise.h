/* Gives a partition's solver the values of its operator, at the start of a step. */
#ifndef PEXP_LINEARISE_H
#define PEXP_LINEARISE_H

#include "problem/partition.h"

/* Sizes are in tolerance units. */
typedef struct {
  double t, h, direction;
  N_Vector y;
  N_Vector signs;     /* that the entries of y must keep, or NULL */
  double size, slope; /* of y, and of the partition's f */
  double most_drift;  /* that the bias of forward differences may leave over the step */
  long most_work;     /* for one product of a solver that the library made; 0 for its default */
  bool adaptive;
  bool wants_exact; /* for a Rosenbrock method */
  bool stands_in;   /* a Rosenbrock method with a check of its defect is likely to take the step */
  bool lasting;     /* the operator serves an iteration, for many steps */
  bool keep_matrix; /* from the last time, if there is one */
  long steps, failures;
} pexp_point;

/* part->at.fi must hold fi at the point. */
int pexp_linearise(pexp_partition* part, const pexp_point* point);

/* Refreshes the Jacobian that was found, once the quotients are placed. `tmp` is three vectors. */
int pexp_refresh_found(pexp_partition* part, N_Vector signs, const N_Vector* tmp);

#endif
