/* The Jacobian of a function by difference quotients.
 *
 * The function may end at the state, have a kink there, or be noisy. Each function here returns a
 * negative value if the function failed for good, a positive one if it takes no point that would
 * serve, and otherwise 0. */
#ifndef PEXP_QUOTIENT_H
#define PEXP_QUOTIENT_H

#include "operator/local.h"
#include "problem/columns.h"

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
  N_Vector steps; /* for a matrix, in place of those that suit each entry; or NULL */
  double size;
  double unit;       /* the weighted 2-norm of a vector whose entries are 1 / weight */
  double h;          /* the step, beside which an error of the Jacobian is judged */
  bool linear;       /* so that a long increment costs no accuracy */
  bool spoils_point; /* `evaluate` may overwrite its argument */
  bool first_order;  /* will do for a matrix */
  bool sparing;      /* or else it will for the columns that the last review found straight */
  bool review;       /* what was learnt of noise is to be measured afresh */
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

/* `step` gets increments that no rounding swallows, away from zero. `point` is x, moved that far if
 * `displaced`, so that no entry of the Jacobian is 0 there by chance. */
void pexp_quotient_generic_point(const pexp_quotient* q, bool displaced, N_Vector point,
                                 N_Vector step, N_Vector work);

/* --- quotient_matrix.c --- */

/* Whether this matrix has a place for every entry that quotients could find. */
bool pexp_quotient_fills(SUNMatrix J);

/* The size of the increment that suits an entry x of weight w. */
double pexp_quotient_step(const pexp_quotient* q, double x, double w);

/* The copies from this one on are free during a fill, and are two. */
enum { PEXP_FREE_COPY = 7 };

/* It keeps what is learnt of noise until the next review. */
typedef struct {
  pexp_local_copies copies;
  pexp_buffer levels, numbers;
} pexp_quotient_room;

/* For vectors whose local entries can be reached. False if memory is short. */
bool pexp_quotient_reserve(pexp_quotient_room* room, N_Vector like);
void pexp_quotient_release(pexp_quotient_room* room);

/* Fills the columns. `signs`, unless NULL, says to which side of 0 each entry must stay. `value` is
 * two vectors. */
int pexp_quotient_fill(pexp_quotient* q, N_Vector signs, const N_Vector* value,
                       pexp_quotient_room* room, const pexp_columns* J);

#endif
