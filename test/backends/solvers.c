/* SUNExpSolver on the transport of a periodic grid, whose eigenvectors are Fourier modes. */
#include "backend.h"
#include "check.h"

#include <complex.h>
#include <math.h>
#include <pexprk/sunexpsolver.h>
#include <sunlinsol/sunlinsol_spgmr.h>

enum { MODES = 80 };
static const double pi = 3.14159265358979323846, tolerance = 1e-7;

static void add_mode(const problem* p, double a, double b, double complex factor, double* u) {
  const double complex along = cexp(I * a);
  for (long j = 0; j < p->n; j++) {
    double complex value = factor * cexp(I * b * j);
    for (long i = 0; i < p->n; i++, value *= along) u[j * p->n + i] += creal(value);
  }
}

/* u = exp(t A) v + t phi_1(t A) v, for one v of many modes. */
static void closed_form(const problem* p, double t, N_Vector u) {
  uint64_t seed = 7;
  N_VConst(0, u);
  for (int mode = 0; mode < MODES; mode++) {
    const int species = mode % p->species;
    const double a = 2 * pi * floor(1 + pow(random_unit(&seed), 2) * p->n / 2) / p->n;
    const double b = 2 * pi * floor(pow(random_unit(&seed), 2) * p->n / 2) / p->n;
    const double complex lambda = p->diffusion[species] * (2 * cos(a) + 2 * cos(b) - 4) +
                                  2 * I * p->drift * (sin(a) + sin(b));
    const double complex growth = cexp(t * lambda), factor = growth + (growth - 1) / lambda;
    add_mode(p, a, b, factor * cexp(I * mode) / p->n,
             N_VGetArrayPointer(u) + species * p->n * p->n);
  }
}

static void check_result(fixture* f, const char* what, double t, N_Vector w, double allowed) {
  f->vectors->read(w, N_VGetArrayPointer(f->in));
  closed_form(f->p, t, f->out);
  const double error = rms_difference(f->in, f->out) * sqrt(f->p->size);
  CHECK_MSG(error <= allowed, "%s on %s at t = %g: error %g", what, f->p->name, t, error);
}

/* Solve with two times, then Apply with weights that make the tolerance ten times tighter. */
static void check_products(fixture* f, const char* what, SUNExpSolver S, SUNMatrix A) {
  const double stiffness = f->p->symmetric ? 300 : 30;
  const double t[] = {stiffness / f->p->radius, 0.2 * stiffness / f->p->radius};
  const SUNExpTerm terms[] = {{0, 0, t[0], 1}, {0, 1, t[0], t[0]}};
  N_Vector w[] = {N_VClone(f->y), N_VClone(f->y)};
  CHECK_EQ(SUNExpSolSetATimes(S, f, fixture_atimes), SUNEXP_SUCCESS);
  CHECK_EQ(SUNExpSolSetup(S, A), SUNEXP_SUCCESS);
  CHECK_MSG(!SUNExpSolSolve(S, 2, t, 2, (N_Vector[]){f->y, f->y}, w, tolerance), "%s: %s", what,
            SUNExpSolLastMessage(S));
  for (int i = 0; i < 2; i++) check_result(f, what, t[i], w[i], tolerance);
  N_VConst(10, w[0]);
  CHECK_EQ(SUNExpSolSetScalingVector(S, w[0]), SUNEXP_SUCCESS);
  CHECK_EQ(SUNExpSolApply(S, f->y, 2, terms, 1, w + 1, tolerance), SUNEXP_SUCCESS);
  check_result(f, what, t[0], w[1], tolerance / 10);
  SUNExpSolFree(S);
  for (int i = 0; i < 2; i++) N_VDestroy(w[i]);
}

static void check_operator(fixture* f, SUNMatrix A) {
  SUNContext ctx = test_context();
  check_products(f, "Auto", SUNExpSol_Auto(f->y, ctx), A);
  check_products(f, "Krylov", SUNExpSol_Krylov(f->y, 30, ctx), A);
  check_products(f, "Chebyshev", SUNExpSol_Chebyshev(f->y, ctx), A);
  if (A) check_products(f, "Rational", SUNExpSol_Rational(f->y, NULL, ctx), A);
}

static fixture with_modes(const backend* vectors, const char* name, long n) {
  const fixture f = fixture_create(vectors, name, n);
  closed_form(f.p, 0, f.out);
  vectors->write(N_VGetArrayPointer(f.out), f.y);
  return f;
}

/* A small grid will do, since this runs on SUNDIALS' own vector operations. */
static void check_iterative_rational(const backend* vectors) {
  fixture f = with_modes(vectors, "gray-scott", 6);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(f.y, SUN_PREC_NONE, 30, test_context());
  check_products(&f, "Rational", SUNExpSol_Rational(f.y, gmres, test_context()), NULL);
  SUNLinSolFree(gmres);
  fixture_free(&f);
}

static void check_problem(const backend* vectors, const char* name, long n) {
  fixture f = with_modes(vectors, name, n);
  check_operator(&f, NULL);
  SUNMatrix A = problem_sparse_matrix(f.p, test_context());
  problem_transport_jacobian(0, NULL, NULL, A, f.p, NULL, NULL, NULL);
  if (vectors->takes_matrix) check_operator(&f, A);
  SUNMatDestroy(A);
  fixture_free(&f);
}

void check_solvers(const backend* vectors, long n) {
  check_problem(vectors, "gray-scott", n);
  check_problem(vectors, "advection", n * 3 / 2); /* one species, so as many unknowns */
  check_iterative_rational(vectors);
}
