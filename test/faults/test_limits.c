/* Swapped programs under limits on the heap, in fine steps. One that fits under a limit must fit
 * under every larger one, and be right. */
#include "driver.h"
#include "heap.h"

#include <stdlib.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef WITH_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

enum { WIDE = 8, LONG = 80, N = 2 * WIDE * LONG, BAND_WIDTH = 2 * WIDE };
static const double pi = 3.14159265358979323846, tol = 1e-4;
static const double plain_path = 70; /* vectors that suffice, with nothing optional */

typedef enum { GMRES, BAND, KLU } solver;

typedef struct {
  const char* name;
  package package;
  solver solver;
  double diffusion, reaction, fixed_step;
  int outputs;
  bool roots, foreign;
} program;

/* Two species diffuse between closed walls, and one turns into the other. Their sum obeys the heat
 * equation. */
static double exact_sum(const program* p, int cell, double t) {
  const int row = cell / WIDE;
  return 1 + 0.5 * cos(pi * (row + 0.5) / LONG) * exp(2 * p->diffusion * (cos(pi / LONG) - 1) * t);
}

static void find_neighbours(int i, int* at) {
  const int column = i / 2 % WIDE;
  at[0] = column ? i - 2 : i;
  at[1] = column + 1 < WIDE ? i + 2 : i;
  at[2] = i >= BAND_WIDTH ? i - BAND_WIDTH : i;
  at[3] = i + BAND_WIDTH < N ? i + BAND_WIDTH : i;
}

static int rhs(double t, N_Vector y, N_Vector f, void* data) {
  const program* const p = data;
  const double* const u = NV_DATA_S(y);
  for (int i = 0, at[4]; i < N; i++) {
    const double* const cell = u + (i - i % 2);
    find_neighbours(i, at);
    NV_Ith_S(f, i) = p->diffusion * (u[at[0]] + u[at[1]] + u[at[2]] + u[at[3]] - 4 * u[i]) +
                     (i % 2 ? 1 : -1) * p->reaction * (cell[0] * cell[0] - cell[1]);
  }
  return 0;
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a,
                    N_Vector b, N_Vector c) {
  const program* const p = data;
  sunindextype e = 0;
  for (int i = 0, at[4]; i < N; i++) {
    const double gain = 2 * p->reaction * NV_Ith_S(y, i - i % 2);
    const sunindextype diagonal = SM_INDEXPTRS_S(J)[i] = e;
    SM_INDEXVALS_S(J)[e] = i;
    SM_DATA_S(J)[e++] = i % 2 ? -p->reaction : -gain;
    SM_INDEXVALS_S(J)[e] = i ^ 1;
    SM_DATA_S(J)[e++] = i % 2 ? gain : p->reaction;
    find_neighbours(i, at);
    for (int k = 0; k < 4; k++) {
      if (at[k] == i) continue;
      SM_INDEXVALS_S(J)[e] = at[k];
      SM_DATA_S(J)[e++] = p->diffusion;
      SM_DATA_S(J)[diagonal] -= p->diffusion;
    }
  }
  SM_INDEXPTRS_S(J)[N] = e;
  return 0;
}

/* The sum in the first cell passes its value at t = 0.45. */
static int root(double t, N_Vector y, double* g, void* data) {
  *g = NV_Ith_S(y, 0) + NV_Ith_S(y, 1) - exact_sum(data, 0, 0.45);
  return 0;
}

static double own_min(N_Vector v) { return N_VMin_Serial(v); }

static driver open_program(program* p) {
  const bool swapped = true;
  SUNContext ctx = quiet_context();
  N_Vector y = test_vector(N, NULL);
  for (int i = 0; i < N; i += 2) {
    NV_Ith_S(y, i) = sqrt(0.25 + exact_sum(p, i / 2, 0)) - 0.5;
    NV_Ith_S(y, i + 1) = exact_sum(p, i / 2, 0) - NV_Ith_S(y, i);
  }
  if (p->foreign) y->ops->nvmin = own_min;
  driver d = driver_open(p->package, swapped, rhs, y, tol);
  DRIVE(&d, SetUserData, p);
  SUNMatrix A = p->solver == BAND  ? SUNBandMatrix(N, BAND_WIDTH, BAND_WIDTH, ctx)
                : p->solver == KLU ? SUNSparseMatrix(N, N, 6 * N, CSR_MAT, ctx)
                                   : NULL;
  if (p->solver == GMRES) driver_attach(&d, SUNLinSol_SPGMR(y, SUN_PREC_NONE, 0, ctx), NULL);
  if (p->solver == BAND) driver_attach(&d, SUNLinSol_Band(y, A, ctx), A);
#ifdef WITH_KLU
  if (p->solver == KLU) driver_attach(&d, SUNLinSol_KLU(y, A, ctx), A);
#endif
  if (p->solver == KLU) DRIVE_IMPLICIT(&d, SetJacFn, jacobian);
  if (p->fixed_step > 0) CALL(ARKStepSetFixedStep, d.mem, p->fixed_step);
  if (p->roots) DRIVE(&d, RootInit, 1, root);
  return d;
}

static double error_of(const program* p, const driver* d) {
  double error = 0;
  for (int i = 0; i < N; i += 2) {
    const double off = fabs(NV_Ith_S(d->y, i) + NV_Ith_S(d->y, i + 1) - exact_sum(p, i / 2, d->t));
    error = off <= error ? error : isnan(off) ? INFINITY : off;
  }
  return error;
}

/* Whether it fits in that many vectors beyond what the program's set-up has taken. *used is the
 * most that it held. */
static bool fits(program p, double vectors, double* used) {
  const double bytes = N * sizeof(double);
  driver d = open_program(&p);
  int flag = 0, roots = 0;
  double error = 0;
  heap_limit_growth(vectors * bytes);
  for (int k = 1; k <= p.outputs && flag >= 0; k += flag == 0) {
    flag = driver_evolve(&d, (double)k / p.outputs, false);
    roots += flag == ARK_ROOT_RETURN;
    error = fmax(error, error_of(&p, &d));
  }
  *used = heap_peak_growth() / bytes;
  heap_limit_growth(INFINITY);
  driver_close(&d);
  CHECK_MSG(flag == ARK_MEM_FAIL || (flag == 0 && roots == p.roots), "%s in %g: flag %d, %d roots",
            p.name, vectors, flag, roots);
  CHECK_MSG(error < 10 * tol, "%s in %g: error %g", p.name, vectors, error);
  return flag >= 0;
}

static void sweep(program p, double ratio) {
  double most = 0, used = 0, least = INFINITY;
  CHECK(fits(p, INFINITY, &most) && !fits(p, 1, &used));
  const long blocks = heap_blocks(); /* what the C library allocates once is no leak */
  for (double vectors = 30; vectors < most;) {
    const bool fitted = fits(p, vectors, &used);
    CHECK_MSG(fitted || isinf(least), "%s fits in %g and not in %g", p.name, least, vectors);
    if (fitted) least = fmin(least, vectors);
    vectors *= ratio;
  }
  CHECK_EQ(heap_blocks(), blocks);
  printf("%s: takes %.0f vectors, and fits in %.0f\n", p.name, most, least);
  CHECK_BELOW(least, plain_path * ratio);
}

/* The argument is the ratio of one limit to the last. */
int main(int argc, char** argv) {
  static const program programs[] = {
      {"search", CVODE, GMRES, 200, 2e3, .outputs = 1},
      {"outputs and roots", ARKSTEP, GMRES, 200, 2e3, .outputs = 30, .roots = true},
      {"fixed steps", ARKSTEP, GMRES, 200, 20, 0.125, .outputs = 3},
      {"band", CVODE, BAND, 600, 2e4, .outputs = 4, .roots = true},
      {"band at fixed steps", ARKSTEP, BAND, 200, 20, 0.25, .outputs = 3},
      {"foreign vector", CVODE, GMRES, 200, 2e3, .outputs = 4, .foreign = true},
#ifdef WITH_KLU
      {"KLU", CVODE, KLU, 600, 2e4, .outputs = 4},
#endif
  };
  if (!heap_limit_growth(INFINITY)) return EXIT_SUCCESS;
  for (size_t i = 0; i < sizeof programs / sizeof *programs; i++)
    sweep(programs[i], argc > 1 ? strtod(argv[1], NULL) : 1.12);
  return check_summary();
}
