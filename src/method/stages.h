/* One partition's share of a step, and what the stepper and its dense output do with it. */
#ifndef PEXP_STAGES_H
#define PEXP_STAGES_H

#include "method/scheme.h"
#include "problem/problem.h"

/* Its vectors have the size of the partition's block. */
typedef struct {
  pexp_partition* part;
  N_Vector f, f_end;         /* at the two ends of the step */
  N_Vector first;            /* the first column: f, or else `shifted` */
  N_Vector shift, shifted;   /* s and f + s, of a balanced split */
  N_Vector rate;             /* df/dt, for a Rosenbrock method */
  N_Vector row[PEXP_ROWS];   /* a row's increment Z; for a stage it then becomes the column E */
  N_Vector image[PEXP_ROWS]; /* L Z, where that is not found by a product; made if ever needed */
  double f_norm, first_norm, rate_norm, column_norm; /* weighted 2-norms */
  N_Vector loan; /* a whole temporary, for the length of one attempt */
  int flag;      /* what its solver returned, while it runs beside other partitions */
} pexp_stages;

/* Adds a request's terms to its outputs, by the solver or as an explicit partition, and returns
 * the solver's flag. Each tol is lowered to `relative` times the size of its terms. */
int pexp_stages_accumulate(const pexp_stages* z, pexp_request* r, double* tol, double relative);

/* out = base + one partition's increment, or out gains it if it follows another additive one. */
void pexp_stages_add(const pexp_stages* z, N_Vector base, N_Vector increment, N_Vector out);

/* The flags for a request that has been repeated too often, and for an f that is not finite. */
int pexp_unbounded(pexp_env* env);
int pexp_not_finite(const pexp_partition* part);

#endif
