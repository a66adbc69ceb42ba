/* Shift-and-invert Krylov on each kind of linear solver. */
#include "subject.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#ifdef SUNDIALS_SUNLINSOL_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

typedef enum { OWN, BAND_LU, DENSE_LU, KLU_ROWS, KLU_COLUMNS, PCG, GMRES, ROUTES } route;

static SUNLinearSolver linear_solver(route way, N_Vector y, SUNMatrix M) {
  SUNContext ctx = test_context();
#ifdef SUNDIALS_SUNLINSOL_KLU
  if (way == KLU_ROWS || way == KLU_COLUMNS) return SUNLinSol_KLU(y, M, ctx);
#endif
  if (way == BAND_LU) return SUNLinSol_Band(y, M, ctx);
  if (way == DENSE_LU) return SUNLinSol_Dense(y, M, ctx);
  if (way == PCG) return SUNLinSol_PCG(y, SUN_PREC_LEFT, 200, ctx);
  return way == GMRES ? SUNLinSol_SPGMR(y, SUN_PREC_RIGHT, 30, ctx) : NULL;
}

static subject open_route(route way, triplets* A) {
  static const operator_form forms[] = {AS_CSR, AS_BAND,     AS_DENSE,   AS_CSR,
                                        AS_CSC, AS_CALLBACK, AS_CALLBACK};
  subject s = subject_open(RATIONAL, forms[way], A);
  if (s.linear) SUNLinSolFree(s.linear);
  s.linear = linear_solver(way, s.w, s.matrix);
  CHECK_EQ(SUNExpSolSetLinearSolver(s.S, s.linear), 0);
  return s;
}

static long heat_solves(route way, long n, double offset, double tol, bool relative) {
  const double c = pow((double)n + 1, 2);
  triplets A = triplets_line(n, c, -2 * c, c);
  subject s = open_route(way, &A);
  N_Vector v = rough_vector(n, 1);
  N_VAddConst(v, offset, v);
  N_Vector exact = oracle_heat(c, 0.1, v);
  if (relative) tol *= distance(v, NULL, NULL);
  CHECK_EQ(subject_phi(&s, 0, 0.1, v, tol), 0);
  /* At 10000 points the rounding in a factorisation in double is itself about 1e-8. */
  CHECK_BELOW(distance(s.w, exact, NULL), way == OWN ? tol : 10 * tol);
  const SUNExpStats work = subject_stats(&s);
  CHECK_EQ(work.linear_setups, 1);
  N_VDestroy(v);
  N_VDestroy(exact);
  subject_close(&s);
  triplets_free(&A);
  return work.linear_solves;
}

static void work_does_not_grow(route way) {
  for (int variant = 0; variant < 4; variant++)
    for (long n = 100; n <= (way == DENSE_LU ? 100 : 10000); n *= 10)
      CHECK_BELOW(heat_solves(way, n, variant < 2 ? 0 : 0.5, 1e-8, variant % 2), 30);
  if (way == OWN) CHECK_BELOW(heat_solves(way, 100000, 0.5, 1e-8, true), 30);
}

static void factors_are_kept(route way) {
  triplets A = triplets_square(10, 100, way == PCG ? 0 : 20);
  subject s = open_route(way, &A);
  N_Vector v = rough_vector(A.n, 2);
  for (int i = 0; i < 6; i++)
    subject_verify(&s, &A, i % 4, 0.1 * (0.6 + 0.2 * ((i + 2) % 6)), v, 1e-9);
  CHECK_EQ(subject_stats(&s).linear_setups, 1);
  CHECK_EQ(subject_verify(&s, &A, 1, 0.002, v, 1e-9).linear_setups, 1);
  for (long e = 0; e < A.count; e++) A.at[e].value *= 1.5;
  CHECK_EQ(subject_set(&s, s.form, &A), 0);
  CHECK_EQ(subject_verify(&s, &A, 1, 0.002, v, 1e-9).linear_setups, 1);
  if (way != BAND_LU && way != PCG) triplets_add(&A, 0, A.n - 1, 7); /* a new pattern */
  CHECK_EQ(subject_set(&s, s.form, &A), 0);
  subject_verify(&s, &A, 0, -0.002, v, 1e-9);
  N_VDestroy(v);
  subject_close(&s);
  triplets_free(&A);
}

/* --- Preconditioners --- */

enum { LINE = 400 };
static const double diffusion = LINE * LINE;

typedef struct {
  double coupling;
  int setups, returned;
} preconditioner;

static int prepare(void* data, sunrealtype gamma, sunbooleantype fresh) {
  preconditioner* const p = data;
  CHECK_EQ(fresh, p->setups++ == 0);
  p->coupling = 0.7 * gamma * diffusion;
  return 0;
}

/* The Thomas algorithm, on an operator that diffuses less than the true one. */
static int precondition(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side) {
  (void)tol, (void)side;
  const preconditioner* const p = data;
  double *const x = N_VGetArrayPointer(z), ratio[LINE];
  for (int i = 0; i < LINE; i++) {
    const double pivot = 1 + p->coupling * (2 - (i ? ratio[i - 1] : 0));
    ratio[i] = p->coupling / pivot;
    x[i] = (N_VGetArrayPointer(r)[i] + (i ? p->coupling * x[i - 1] : 0)) / pivot;
  }
  for (int i = LINE - 2; i >= 0; i--) x[i] += ratio[i] * x[i + 1];
  return p->returned;
}

static void preconditioned(route way) {
  triplets A = triplets_line(LINE, diffusion, -2 * diffusion, diffusion);
  subject s = open_route(way, &A);
  preconditioner p = {0};
  N_Vector v = rough_vector(LINE, 3);
  CHECK_EQ(SUNExpSolSetPreconditioner(s.S, &p, prepare, precondition), 0);
  for (int i = 1; i <= 2; i++) {
    N_Vector exact = oracle_heat(diffusion, pow(0.1, i), v);
    const SUNExpStats work = subject_expect(&s, 0, pow(0.1, i), v, exact, 1e-8);
    CHECK_BELOW(work.linear_solves, 30);
    CHECK(work.linear_iters > work.linear_solves && work.linear_iters < 15 * work.linear_solves);
    CHECK_EQ(p.setups, i);
    N_VDestroy(exact);
  }
  p.returned = -1;
  subject_refused(&s, subject_phi(&s, 0, 0.01, v, 1e-8), SUNEXP_CALLBACK_FAIL, "preconditioner");
  N_VDestroy(v);
  subject_close(&s);
  triplets_free(&A);
}

/* --- Operators that do not suit it: right answers all the same --- */

static void awkward(triplets A, double t, double tol) {
  subject s = open_route(OWN, &A);
  N_Vector v = rough_vector(A.n, 4);
  subject_verify(&s, &A, 0, t, v, tol);
  N_VDestroy(v);
  subject_close(&s);
  triplets_free(&A);
}

/* Modes that I - gamma A maps among the stiff ones: each must be resolved or give a flag. */
static void hidden_modes(solver_kind kind, double growth, double frequency) {
  triplets A = triplets_line(500, 1e6, -2e6, 1e6);
  triplets_add(&A, 250, 250, sqrt(4e6 * growth)); /* a well, with an eigenvalue near `growth` */
  A.n += 2;
  triplets_add(&A, 500, 501, frequency);
  triplets_add(&A, 501, 500, -frequency);
  subject s = subject_open(kind, AS_CSR, &A);
  N_Vector v = rough_vector(A.n, 5);
  SUNExpSolSetMaxWork(s.S, kind == AUTO ? 20000 : 500);
  const int flag = subject_phi(&s, 0, 1, v, 1e-5);
  const double *const in = N_VGetArrayPointer(v), *const out = N_VGetArrayPointer(s.w);
  const double error = out[500] - cos(frequency) * in[500] - sin(frequency) * in[501];
  CHECK_MSG(flag > 0 || (flag == 0 && growth == 0 && fabs(error) < 1e-5), "%s: %g, %g", s.name,
            growth, frequency);
  N_VDestroy(v);
  subject_close(&s);
  triplets_free(&A);
}

int main(int argc, char** argv) {
  const long rates = argc > 1 ? strtol(argv[1], NULL, 10) : 10;
  for (int i = 0; i < rates; i++) {
    hidden_modes(i % 2 ? AUTO : RATIONAL, 800 * pow(2, i), 0);
    hidden_modes(i % 2 ? AUTO : RATIONAL, 0, 100 * pow(5, i));
  }
  for (route way = 0; way < ROUTES; way++) {
    if (way < PCG) work_does_not_grow(way);
    if (way >= PCG) preconditioned(way);
    factors_are_kept(way);
  }
  awkward(triplets_ring(200, -50, 0, 50), 1, 1e-8);
  awkward(triplets_line(201, -50, 0, 50), 1, 1e-8);
  awkward(triplets_line(100, 0, 8, 0), 1, 1e-8);   /* 1 / gamma is an eigenvalue */
  awkward(triplets_line(100, 1, 7.5, 1), 1, 1e-6); /* and here among them */
  return check_summary();
}
