/* The Jacobian of a function by difference quotients. Functions return what the function did. */
#ifndef PEXP_QUOTIENT_H
#define PEXP_QUOTIENT_H

#include "kernel/memory.h"
#include "operator/vector.h"

#include <sundials/sundials_matrix.h>

typedef struct {
  const pexp_kernel* kernel;
  void* data;
  int (*evaluate)(void* data, N_Vector x, N_Vector fx);
  N_Vector x, fx; /* the point, and the value there */
  N_Vector weights;
  N_Vector moved; /* workspace, which `evaluate` is called with */
  N_Vector back;  /* workspace that makes products central differences, or NULL */
  double size;    /* of x, in tolerance units */
  double unit;    /* the weighted 2-norm of one tolerance unit */
  bool linear;    /* so that a long step costs no accuracy */
} pexp_quotient;

/* Jv = J v. v_norm is the weighted 2-norm of v, to within a modest factor. */
int pexp_quotient_times(const pexp_quotient* q, N_Vector v, double v_norm, N_Vector Jv);

/* Estimates how far a forward difference errs to one side, whatever the sign of v, as a rate: the
 * error in Jv over the size of v. `work` is three vectors. */
int pexp_quotient_bias(const pexp_quotient* q, const N_Vector* work, double* bias);

enum { PEXP_QUOTIENT_ARRAYS = 6 };

/* Whether pexp_quotient_fill can fill this matrix. */
bool pexp_quotient_fills(SUNMatrix J);

/* Fills a dense or band matrix to second order. `signs`, unless NULL, says to which side of 0 each
 * entry must stay. The vectors are packable; `flat` has room for PEXP_QUOTIENT_ARRAYS of them. */
int pexp_quotient_fill(const pexp_quotient* q, N_Vector signs, N_Vector value, double* flat,
                       SUNMatrix matrix);

#endif
