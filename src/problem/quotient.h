/* The Jacobian of a function by difference quotients.
 *
 * The function may end at the state, have a kink there, or be noisy. Each function here returns a
 * negative value if the function failed for good, a positive one if it takes no point that would
 * serve, and otherwise 0. */
#ifndef PEXP_QUOTIENT_H
#define PEXP_QUOTIENT_H

#include "kernel/memory.h"
#include "operator/vector.h"

#include <sundials/sundials_matrix.h>

/* Against noise, increments grow by this ratio, at most so many times. */
enum { PEXP_COARSENING = 20, PEXP_COARSEST = 3 };

typedef struct {
  const pexp_kernel* kernel;
  void* data;
  int (*evaluate)(void* data, N_Vector x, N_Vector fx);
  N_Vector x, fx; /* the point, and the value there */
  N_Vector moved; /* workspace, which `evaluate` is called with */
  /* The typical magnitude of an entry is size / weight. */
  N_Vector weights;
  double size;
  double unit; /* the weighted 2-norm of a vector whose entries are 1 / weight */
  double h;    /* the step, beside which an error of the Jacobian is judged */
  bool linear; /* so that a long increment costs no accuracy */
  bool review; /* what was learnt of noise is to be measured afresh */
  bool rough; /* is set if the Jacobian is far less accurate than a quotient of a smooth function */
} pexp_quotient;

/* --- quotient_product.c --- */

/* How products are taken at one point. */
typedef struct {
  int coarseness;
  N_Vector centre; /* of the differences: x, or a point just inside the function's domain */
  N_Vector back;   /* workspace that makes them central, or NULL */
} pexp_differences;

/* Jv = J v. v_norm is the weighted 2-norm of v, to within a modest factor. */
int pexp_quotient_times(const pexp_quotient* q, const pexp_differences* d, N_Vector v,
                        double v_norm, N_Vector Jv);

/* Sets the coarseness and the centre, which may be put in `inside`. `bias` receives how far a
 * forward difference errs to one side, whatever the sign of v, as a rate: the error in Jv over the
 * size of v. `work` is three vectors. */
int pexp_quotient_survey(pexp_quotient* q, pexp_differences* d, N_Vector inside,
                         const N_Vector* work, double* bias);

/* --- quotient_matrix.c --- */

enum { PEXP_QUOTIENT_ARRAYS = 9 };

/* Whether pexp_quotient_fill can fill this matrix. */
bool pexp_quotient_fills(SUNMatrix J);

/* Fills a dense or band matrix to second order. `signs`, unless NULL, says to which side of 0 each
 * entry must stay. The vectors are packable. `flat` has room for PEXP_QUOTIENT_ARRAYS of them, and
 * keeps what is learnt until the next review. */
int pexp_quotient_fill(pexp_quotient* q, N_Vector signs, N_Vector value, double* flat,
                       SUNMatrix matrix);

#endif
