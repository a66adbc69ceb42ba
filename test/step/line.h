/* A problem with a known solution, which can be posed in every way that PEXPStep takes, and whose
 * callbacks count their calls and fail on request.
 *
 *   M(t) u' = T u + 1 / (1 + u^2) + s(t)   on n points of a line,
 *
 * where T is a diffusion with drift, and so not symmetric, and s makes the solution
 * u = 4 x (1 - x) (1 + sin(2 t) / 2). */
#ifndef LINE_H
#define LINE_H

#include "rig.h"

#include <stdatomic.h>

typedef enum {
  WHOLE,           /* everything in fi */
  FE_AND_FI,       /* T in fi */
  ADDITIVE,        /* T, and the rest */
  EXPLICIT_SOURCE, /* the same, with the rest explicit */
  COMPONENTS,      /* the two halves of the line */
  THREE_STIFF,     /* a third of T in each */
  STIFF_EXPLICIT,  /* half of T in an explicit partition */
} line_split;

typedef enum {
  NOTHING_SET,
  DENSE,
  BAND,
  CSR,
  CSC,
  TIMES,
  QUOTIENT_DENSE,
  QUOTIENT_BAND,
  LINSYS,      /* these and the ones below are for one partition */
  BAND_SOLVER, /* with the user's linear solver */
  GMRES,
#ifdef HAVE_KLU_SOLVER
  KLU,
#endif
  SOURCES
} line_source;

typedef enum { NO_MASS, DIRECT_MASS, ITERATIVE_MASS } line_mass;

typedef struct {
  long n;
  double diffusion, tol;
  line_split split;
  line_source source;
  line_mass mass;
  bool mass_varies;
  bool transposed; /* Jacobians are wrong in that way */
  SUNContext ctx;  /* NULL for that of the tests */
} line_spec;

typedef enum {
  CALL_FI,
  CALL_FE,
  CALL_JAC,
  CALL_TIMES_SETUP,
  CALL_TIMES,
  CALL_PSETUP,
  CALL_PSOLVE,
  CALL_MASS,
  CALL_MASS_TIMES_SETUP,
  CALL_MASS_TIMES,
  CALL_MASS_PSETUP,
  CALL_MASS_PSOLVE,
  CALL_WEIGHTS,
  CALL_ROOTS,
  CALL_AFTER_STEP,
  CALL_AFTER_STAGE,
  CALL_STABILITY,
  CALL_ADAPT,
  CALLBACKS
} line_callback;

typedef enum { NO_FAULT, RETURNS_POSITIVE, RETURNS_NEGATIVE, GIVES_NAN } fault_kind;

/* Strikes at call number `call`, from 1, and if `lasting` at all later ones. */
typedef struct {
  fault_kind kind;
  line_callback callback;
  long call;
  bool lasting;
} line_fault;

/* The shares of the two terms that a function holds, on `count` rows from `first`. */
typedef struct {
  double transport, rest;
  long first, count;
} line_part;

enum { LINE_PARTS = 3 };

typedef struct {
  rig rig;
  line_spec spec;
  int parts;
  line_part part[LINE_PARTS];
  N_Vector block[2], pivots;
  SUNMatrix matrix[LINE_PARTS], mass_matrix;
  SUNLinearSolver solver, mass_solver;
  SUNExpSolver exp_solver; /* a test's own, which line_close frees */

  line_fault fault;
  atomic_long calls[CALLBACKS];
  _Atomic double earliest, latest; /* times that callbacks have seen */
} line;

/* Returns the first flag that PEXPStep gave; line_close is due in any case. */
int line_open(line* l, line_spec spec);
void line_close(line* l);

/* Adds a weight function, a root at LINE_ROOT, both hooks and both step-size callbacks. */
#define LINE_ROOT (PI / 12)
int line_add_hooks(line* l);

void line_exact(const line* l, double t, N_Vector y);
/* The error of derivative k at time t, and of the state reached, in the norm of rtol = atol = 1. */
double line_error_of(const line* l, double t, int k, N_Vector y);
double line_error(const line* l);
/* Whether two states have the same bits. */
bool line_same(const line* a, const line* b);

/* --- The callbacks, whose user data is the line. --- */

extern const ARKRhsFn line_rhs[LINE_PARTS];
extern const ARKLsJacFn line_jacobian[LINE_PARTS];
extern const ARKLsJacTimesVecFn line_times[LINE_PARTS];
int line_fe(double t, N_Vector y, N_Vector f, void* data);
int line_times_setup(double t, N_Vector y, N_Vector fy, void* data);
int line_linsys(double t, N_Vector y, N_Vector fy, SUNMatrix A, SUNMatrix M, sunbooleantype jok,
                sunbooleantype* jcur, double gamma, void* data, N_Vector tmp1, N_Vector tmp2,
                N_Vector tmp3);
int line_psetup(double t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype* jcur,
                double gamma, void* data);
int line_psolve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                double delta, int side, void* data);
int line_mass_matrix(double t, SUNMatrix M, void* data, N_Vector tmp1, N_Vector tmp2,
                     N_Vector tmp3);
int line_mass_times_setup(double t, void* data);
int line_mass_times(N_Vector v, N_Vector Mv, double t, void* data);
int line_mass_psetup(double t, void* data);
int line_mass_psolve(double t, N_Vector r, N_Vector z, double delta, int side, void* data);

/* Counts a call, and returns what the callback should. A fault also spoils *output. */
int line_leave(line* l, line_callback callback, double t, double* output);
/* Entry i of a state, or of any vector with an array. */
double* line_entry(N_Vector v, long i);

#endif
