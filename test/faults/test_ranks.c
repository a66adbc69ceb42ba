/* Two ranks, of which one alone has a fault: f refuses a point while the vector's optional
 * operations abort, or memory is short. Both must go on together. */
#include "driver.h"
#include "heap.h"

#include <mpi.h>
#include <nvector/nvector_parallel.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_spgmr.h>

enum { LOCAL = 1000, N = 2 * LOCAL };
static const double tol = 1e-5;

static int rank;
static long calls, refused_call;

/* Pairs of unknowns, with rates that fall into a few clusters, so that Krylov bases are tried. */
static double rate_of(int i) { return pow(30, (i / 2 + rank) % 4); }

static double exact(int i, double t) { return i % 2 ? -1 / (1 + t) : cos(t); }

static int rhs(double t, N_Vector y, N_Vector f, void* data) {
  const double* const u = NV_DATA_P(y);
  for (int i = 0; i < LOCAL; i += 2) {
    NV_Ith_P(f, i) = -rate_of(i) * (u[i] - cos(t)) * (1 - u[i + 1]) - sin(t);
    NV_Ith_P(f, i + 1) = u[i + 1] * u[i + 1] + u[i] - cos(t);
  }
  return ++calls == refused_call && rank == 1;
}

static double fatal(N_Vector v) { abort(); }
static double fatal_of_two(N_Vector x, N_Vector y) { abort(); }
static int fatal_sums(int count, N_Vector v, double* sums) { abort(); }
static void fatal_product(N_Vector x, N_Vector y, N_Vector z) { abort(); }

/* Those that a run with a first step never calls. */
static void spoil(N_Vector_Ops ops, package p) {
  ops->nvmaxnorm = ops->nvmin = fatal;
  ops->nvdotprodlocal = fatal_of_two;
  ops->nvdotprodmultiallreduce = fatal_sums;
  if (p != ERKSTEP) return;
  ops->nvdotprod = fatal_of_two;
  ops->nvprod = ops->nvdiv = fatal_product;
}

/* Returns the vectors that it took. */
static double run(package p, bool spoilt, double vectors) {
  const double bytes = LOCAL * sizeof(double);
  N_Vector y = N_VNew_Parallel(MPI_COMM_WORLD, LOCAL, N, quiet_context());
  for (int i = 0; i < LOCAL; i++) NV_Ith_P(y, i) = exact(i, 0);
  if (spoilt) spoil(y->ops, p);
  calls = 0;
  refused_call = spoilt ? 40 : -1;
  driver d = driver_open(p, true, rhs, y, tol);
  if (p != ERKSTEP) driver_attach(&d, SUNLinSol_SPGMR(y, SUN_PREC_NONE, 0, quiet_context()), NULL);
  heap_limit_growth(rank ? vectors * bytes : INFINITY);
  const int flag = driver_evolve(&d, 0.03, false);
  double error = 0, used = heap_peak_growth() / bytes;
  heap_limit_growth(INFINITY);
  for (int i = 0; i < LOCAL; i++) error = fmax(error, fabs(NV_Ith_P(y, i) - exact(i, d.t)));
  CHECK_MSG(!flag && error < 20 * tol, "package %d in %g vectors: flag %d, error %g", p, vectors,
            flag, error);
  driver_close(&d);
  MPI_Bcast(&used, 1, MPI_DOUBLE, 1, MPI_COMM_WORLD);
  return used;
}

int main(int argc, char** argv) {
  const int plain_path = 70; /* vectors */
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  for (package p = 0; p < PACKAGES; p++) run(p, true, INFINITY);
  const double most = run(CVODE, false, INFINITY);
  printf("It takes %.0f vectors\n", most);
  for (int vectors = plain_path; vectors<most; vectors += argc> 1 ? 1 : 5)
    run(CVODE, false, vectors);
  const int status = check_summary();
  MPI_Finalize();
  return status;
}
