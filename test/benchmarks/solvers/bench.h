/* What the parts of bench_solvers share. */
#ifndef BENCH_H
#define BENCH_H

#include "subject.h"

/* The product exp(A) v, for a v of norm 1. */
typedef struct {
  triplets A;
  SUNMatrix matrix; /* CSR, sorted and without repeats */
  N_Vector v, w, reference;
  double patience; /* the seconds after which a contender may give up */
} task;

/* The name of an operator, or NULL past the last. */
const char* operator_name(int index);
triplets operator_create(int index);

/* Creates a solver, sets it up and puts the product in job->w. Gives the seconds that all this
 * took, or infinity if it failed. */
typedef double (*contender)(const task* job, int variant, double tol);

enum { SLEPC_VARIANTS = 9 };
bool slepc_start(void);
void slepc_finish(void);
const char* slepc_name(int variant);
double slepc_run(const task* job, int variant, double tol);

#endif
