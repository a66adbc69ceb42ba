/* SUNExpSolver: products of the phi functions of an operator A with vectors.
 *
 *   phi_0(z) = exp(z),   phi_{k+1}(z) = (phi_k(z) - 1/k!) / z
 *
 * Create a solver, give it A with SUNExpSolSetup, then call SUNExpSolSolve or SUNExpSolApply.
 * The caller owns everything that it passes in, and keeps it alive while the solver uses it.
 * Functions return one of the flags below: 0 is success, a positive flag asks the caller to retry
 * with less asked, and a negative flag is fatal. SUNExpSolLastMessage names the cause of either.
 * A NULL solver gives SUNEXP_MEM_NULL. One solver serves one thread at a time. */
#ifndef PEXPRK_SUNEXPSOLVER_H
#define PEXPRK_SUNEXPSOLVER_H

#include <pexprk/export.h>
#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SUNEXP_SUCCESS 0
#define SUNEXP_ROUNDOFF 1       /* tol is below rounding error; w holds the best result there is */
#define SUNEXP_WORK_LIMIT 2     /* the work limit was, or would be, passed */
#define SUNEXP_CONV_FAIL 3      /* the method does not converge for this operator and time */
#define SUNEXP_OVERFLOW 4       /* the result is not finite */
#define SUNEXP_CALLBACK_RECVR 5 /* a callback returned a positive value */
#define SUNEXP_MEM_NULL (-1)
#define SUNEXP_ILL_INPUT (-2)
#define SUNEXP_MEM_FAIL (-3)
#define SUNEXP_NOT_FINITE (-4)    /* NaN or Inf in the operator or in a vector */
#define SUNEXP_CALLBACK_FAIL (-5) /* a callback returned a negative value */
#define SUNEXP_UNSUPPORTED (-6)   /* this solver cannot take this operator or vector */

#define SUNEXP_MAX_PHI 12 /* the largest k of any phi_k */

typedef struct SUNExpSolver_* SUNExpSolver;

/* One term of a combination: w[output] receives weight * phi_k(time * A) v. */
typedef struct {
  int output;
  int k;
  sunrealtype time;
  sunrealtype weight;
} SUNExpTerm;

/* Work done since the solver was created. */
typedef struct {
  long int solves;        /* calls of Solve or Apply, an integrator's included */
  long int setups;        /* operators taken */
  long int products;      /* products A x */
  long int substeps;      /* Krylov spaces and polynomial recurrences */
  long int linear_setups; /* factorisations of I - gamma A, or of small dense functions */
  long int linear_solves; /* solves with I - gamma A */
  long int linear_iters;  /* iterations of an iterative SUNLinearSolver */
  long int linear_fails;  /* its solves that did not converge */
  long int retries;       /* attempts dropped for wrong spectral bounds or for another method */
} SUNExpStats;

/* Prepares a preconditioner for I - gamma A. `fresh` is true if A changed since the last call. */
typedef int (*SUNExpPSetupFn)(void* data, sunrealtype gamma, sunbooleantype fresh);

/* --- Constructors. y is a template, which is cloned. Each returns NULL, with a message, on bad
 * input or lack of memory. --- */

/* Picks one of the methods below for each product from counted work, and falls back on another
 * if its choice fails. */
PEXPRK_EXPORT SUNExpSolver SUNExpSol_Auto(N_Vector y, SUNContext ctx);

/* Arnoldi, or Lanczos where A proves symmetric, on at most maxl vectors (maxl <= 0: 64; never
 * fewer than 4), with substeps. For any operator and vector. */
PEXPRK_EXPORT SUNExpSolver SUNExpSol_Krylov(N_Vector y, int maxl, SUNContext ctx);

/* A Chebyshev series on an ellipse around the spectrum, which it finds and corrects itself. The
 * degree is near sqrt(|tA|) on the negative real axis and near |tA| on the imaginary axis. */
PEXPRK_EXPORT SUNExpSolver SUNExpSol_Chebyshev(N_Vector y, SUNContext ctx);

/* Shift-and-invert Krylov, whose work does not grow with stiffness. A direct LS must suit the
 * matrix later given to Setup. With LS = NULL, LAPACK or KLU factorises that matrix. */
PEXPRK_EXPORT SUNExpSolver SUNExpSol_Rational(N_Vector y, SUNLinearSolver LS, SUNContext ctx);

/* Scaling and squaring for small systems, cached while A and the times stand. The vector's data
 * must lie in this process's memory. */
PEXPRK_EXPORT SUNExpSolver SUNExpSol_Dense(N_Vector y, SUNContext ctx);

/* The same for each independent block of a matrix, in any numbering. Blocks have at most 64 rows.
 * An operator given by ATimes must be diagonal, or have at most 1024 rows. */
PEXPRK_EXPORT SUNExpSolver SUNExpSol_Diagonal(N_Vector y, SUNContext ctx);

/* For many independent blocks of at most 200 rows, in any numbering: a series in each block's
 * resolvent, whose work does not grow with stiffness. Stored zeros count as entries. A block that
 * grows, oscillates or needs pivots is treated as by Dense. ATimes is taken as by Diagonal. */
PEXPRK_EXPORT SUNExpSolver SUNExpSol_Cells(N_Vector y, SUNContext ctx);

/* Frees the solver and nothing that was passed to it. NULL is allowed. */
PEXPRK_EXPORT int SUNExpSolFree(SUNExpSolver S);

/* --- The operator --- */

/* times(data, x, Ax) is the operator once SUNExpSolSetup(S, NULL) has been called. */
PEXPRK_EXPORT int SUNExpSolSetATimes(SUNExpSolver S, void* data, SUNATimesFn times);

/* Takes A, or ATimes if A is NULL, and forgets the operator before it. Call it whenever the
 * operator changes. Dense, band, CSR and CSC matrices are copied; indices may be unsorted, and
 * repeated ones add up. Other matrices are used in place through SUNMatMatvec.
 * Flags: SUNEXP_ILL_INPUT (size, index), SUNEXP_NOT_FINITE, SUNEXP_MEM_FAIL. */
PEXPRK_EXPORT int SUNExpSolSetup(SUNExpSolver S, SUNMatrix A);

/* As Setup, for an operator close to the last one: what was learnt of the spectrum is kept. */
PEXPRK_EXPORT int SUNExpSolUpdate(SUNExpSolver S, SUNMatrix A);

/* --- Products --- */

/* w[i] = sum over k < nvecs of times[i]^k phi_k(times[i] A) v[k], each to an absolute error of tol
 * in the 2-norm (weighted, if a scaling vector is set). Times have any sign and order. v[k] may be
 * NULL for zero. The w[i] must differ from each other and from every v[k]; after any flag but 0 or
 * SUNEXP_ROUNDOFF their contents mean nothing. */
PEXPRK_EXPORT int SUNExpSolSolve(SUNExpSolver S, int ntimes, const sunrealtype* times, int nvecs,
                                 N_Vector* v, N_Vector* w, sunrealtype tol);

/* The other direction: each of the nout vectors w[i] becomes the sum of its terms, all from one
 * Krylov space or recurrence of v. Tolerance and flags are those of Solve. */
PEXPRK_EXPORT int SUNExpSolApply(SUNExpSolver S, N_Vector v, int nterms, const SUNExpTerm* terms,
                                 int nout, N_Vector* w, sunrealtype tol);

/* --- Options --- */

/* Errors are measured as the 2-norm of s * error, for positive s. NULL removes the weights. */
PEXPRK_EXPORT int SUNExpSolSetScalingVector(SUNExpSolver S, N_Vector s);

/* The most products and linear solves in one call (limit <= 0: ten million). */
PEXPRK_EXPORT int SUNExpSolSetMaxWork(SUNExpSolver S, long int limit);

/* Krylov vectors are orthogonalised against the last `window` only: 2 is Lanczos, and 0 restores
 * the default. The error control holds for any window. */
PEXPRK_EXPORT int SUNExpSolSetOrthogonalization(SUNExpSolver S, int window);

/* Starts the next Chebyshev product from the ellipse whose real axis is [left, right] and whose
 * imaginary semi-axis is height. Wrong bounds are noticed and corrected. */
PEXPRK_EXPORT int SUNExpSolSetSpectrum(SUNExpSolver S, sunrealtype left, sunrealtype right,
                                       sunrealtype height);

/* The solver for I - gamma A that the rational method uses, or NULL for none. */
PEXPRK_EXPORT int SUNExpSolSetLinearSolver(SUNExpSolver S, SUNLinearSolver LS);

/* A preconditioner for an iterative linear solver. Either function may be NULL. */
PEXPRK_EXPORT int SUNExpSolSetPreconditioner(SUNExpSolver S, void* data, SUNExpPSetupFn setup,
                                             SUNPSolveFn solve);

/* --- Outputs --- */

PEXPRK_EXPORT int SUNExpSolGetStats(SUNExpSolver S, SUNExpStats* stats);

/* The method of the last product: "krylov", "chebyshev", "rational", "dense", "diagonal", "cells"
 * or "user"; "none" before the first. The string is constant. */
PEXPRK_EXPORT const char* SUNExpSolLastMethod(SUNExpSolver S);

/* The cause of the last non-zero flag. The solver owns the string. */
PEXPRK_EXPORT const char* SUNExpSolLastMessage(SUNExpSolver S);

/* The name of a flag, as a constant string. */
PEXPRK_EXPORT const char* SUNExpSolFlagName(int flag);

/* --- For authors of solvers --- */

/* A solver needs solve or apply; the class derives the one that is missing, checks arguments
 * before either and results after. The rest are optional. setup also serves SUNExpSolUpdate.
 * free releases the content and ends with SUNExpSolFreeEmpty. */
typedef struct SUNExpSolverOps_ {
  int (*setatimes)(SUNExpSolver S, void* data, SUNATimesFn times);
  int (*setup)(SUNExpSolver S, SUNMatrix A);
  int (*solve)(SUNExpSolver S, int ntimes, const sunrealtype* times, int nvecs, N_Vector* v,
               N_Vector* w, sunrealtype tol);
  int (*apply)(SUNExpSolver S, N_Vector v, int nterms, const SUNExpTerm* terms, int nout,
               N_Vector* w, sunrealtype tol);
  int (*free)(SUNExpSolver S);
} * SUNExpSolver_Ops;

struct SUNExpSolver_ {
  void* content;
  SUNExpSolver_Ops ops;
  SUNContext sunctx;
  struct pexp_solver* state; /* private to the class */
};

/* A solver with no content and an empty table of operations. */
PEXPRK_EXPORT SUNExpSolver SUNExpSolNewEmpty(SUNContext ctx);

/* Frees what NewEmpty made, and leaves the content alone. */
PEXPRK_EXPORT void SUNExpSolFreeEmpty(SUNExpSolver S);

/* y = A x for the operator of the last Setup, counted in the statistics. y is not x. */
PEXPRK_EXPORT int SUNExpSolMatvec(SUNExpSolver S, N_Vector x, N_Vector y);

/* The scaling vector, or NULL. */
PEXPRK_EXPORT N_Vector SUNExpSolGetScalingVector(SUNExpSolver S);

/* phi_0 to phi_kmax of z = re + i im, into kmax + 1 entries of phi_re and (unless NULL) phi_im. */
PEXPRK_EXPORT int SUNExpPhi(sunrealtype re, sunrealtype im, int kmax, sunrealtype* phi_re,
                            sunrealtype* phi_im);

#ifdef __cplusplus
}
#endif
#endif
