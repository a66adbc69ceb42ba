/* Where the eigenvalues of a matrix can lie, by Gershgorin's discs. */
#ifndef PEXP_BOUNDS_H
#define PEXP_BOUNDS_H

#include "kernel/csr.h"

typedef struct {
  double left, right;
} pexp_interval;

typedef struct {
  bool symmetric;
  pexp_interval diagonal; /* of the diagonal entries */
  pexp_interval spectrum; /* of the eigenvalues' real parts */
  pexp_interval field;    /* of the real parts of the field of values */
  double skew, mean_skew; /* largest and mean row sum of |A - A'| / 2 */
} pexp_bounds;

/* Where entry (j, i) lies for each entry (i, j), which spares a transposition. */
typedef struct {
  unsigned long pattern; /* that it is for, or 0 */
  bool all;              /* entries have one */
  pexp_buffer storage;
} pexp_mirrors;

/* `pattern` is the version of that of A. False if memory is short. */
bool pexp_bounds_compute(const pexp_csr* A, unsigned long pattern, pexp_mirrors* mirrors,
                         pexp_bounds* bounds);

/* A bound on the spectral radius. */
double pexp_bounds_radius(const pexp_bounds* bounds);

#endif
