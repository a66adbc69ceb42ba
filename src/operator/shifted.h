/* The resolvent (I - gamma A)^-1 = (M - gamma J)^-1 M of an operator, by the user's linear solver
 * if there is one that fits, and otherwise by our own factors. Flags are SUNEXP_*. */
#ifndef PEXP_SHIFTED_H
#define PEXP_SHIFTED_H

#include "operator/factor.h"
#include "operator/linear_solver.h"
#include "operator/operator.h"

typedef struct {
  pexp_operator* op;
  SUNLinearSolver solver; /* the user's, or NULL */
  SUNMatrix shape;        /* a matrix of the kind that a direct solver takes, if not op's own */
  bool replaceable;       /* by our own factors, if it is one of SUNDIALS' direct solvers */
  bool declined;          /* for want of memory, so that there is no way to solve */
  void* preconditioner_data;
  SUNExpPSetupFn preconditioner_setup;
  SUNPSolveFn preconditioner_solve;

  double gamma;           /* of the present factors, or 0 */
  pexp_version factored;  /* the operator that they are of */
  unsigned long analysed; /* the pattern that `factor` is prepared for */
  unsigned long guessed;  /* the pattern that `size` is of */
  pexp_factor_size size;
  bool has_own_factors; /* those are the present ones */
  long setups, solves;
  bool unverified; /* the user's own direct solver has not been checked since its set-up */
  bool inexact;    /* it has failed such a check */

  pexp_csr system, transposed;
  pexp_factor factor;
  pexp_linear_system driven;
  N_Vector work[4];
  pexp_buffer flat, zeros;
  double least_slack; /* the operator is no more exact than this */
} pexp_shifted;

void pexp_shifted_free(pexp_shifted* shifted);

/* Frees our own factors, which the next solve makes anew. */
void pexp_shifted_drop_factors(pexp_shifted* shifted);

/* Replaces the user's solver. The old one is not touched, since it may have been freed. */
void pexp_shifted_use(pexp_shifted* shifted, SUNLinearSolver solver, SUNMatrix shape);

bool pexp_shifted_possible(const pexp_shifted* shifted);
bool pexp_shifted_is_iterative(const pexp_shifted* shifted);

/* The present gamma if its factors are of the present operator, else 0. */
double pexp_shifted_gamma(const pexp_shifted* shifted);

/* Whether solves are by factors whose size can be told. */
bool pexp_shifted_has_factors(const pexp_shifted* shifted);

/* That size, or a lower bound if it passes `limit`. `with_analysis` pays for an analysis in place
 * of a guess. */
pexp_factor_size pexp_shifted_size(pexp_shifted* shifted, pexp_factor_size limit,
                                   bool with_analysis);

/* Factors may be those of a symmetric matrix that differs by this much of the diagonal. */
static inline void pexp_shifted_allow_slack(pexp_shifted* shifted, double slack) {
  slack = slack > shifted->least_slack ? slack : shifted->least_slack;
  if (slack < shifted->factor.slack && shifted->factor.form == PEXP_SYMMETRIC) shifted->gamma = 0;
  shifted->factor.slack = slack;
}

/* Makes the allocations that pexp_shifted_prepare can make ahead. */
int pexp_shifted_reserve(pexp_shifted* shifted);

int pexp_shifted_prepare(pexp_shifted* shifted, double gamma);

/* x = (I - gamma A)^-1 b. An iterative solver stops at the relative residual `accuracy`. */
int pexp_shifted_solve(pexp_shifted* shifted, N_Vector b, N_Vector x, N_Vector weights,
                       double accuracy);

/* x = (M - gamma J)^-1 b. An iterative solver stops at the weighted 2-norm `residual`. */
int pexp_shifted_solve_system(pexp_shifted* shifted, N_Vector b, N_Vector x, N_Vector weights,
                              double residual);

/* y = (M - gamma J) x, as a SUNATimesFn. */
int pexp_shifted_times(void* data, N_Vector x, N_Vector y);

/* r = b - (I - gamma A) x in long double, for an operator whose entries are known. r may be b. */
int pexp_shifted_residual(pexp_shifted* shifted, N_Vector b, N_Vector x, N_Vector r);

#endif
