/* The Fourier transform diagonalises a circulant matrix, and that of its first column is the
 * spectrum. So phi_k(tA) v costs two transforms, however stiff A is. */
#include "fourier_solver.h"

#include <complex.h>
#include <fftw3.h>
#include <stdlib.h>

typedef struct {
  int n, modes;
  N_Vector x, unit;
  double complex *spectrum, *input, *buffer; /* the plans go between x and buffer */
  fftw_plan forward, backward;
} fourier;

static void transform(fourier* f, double complex* result) {
  fftw_execute(f->forward);
  for (int j = 0; j < f->modes; j++) result[j] = f->buffer[j];
}

static int setup(SUNExpSolver S, SUNMatrix A) {
  (void)A; /* SUNExpSolMatvec serves matrices and callbacks alike */
  fourier* const f = S->content;
  const int flag = SUNExpSolMatvec(S, f->unit, f->x);
  if (!flag) transform(f, f->spectrum);
  return flag;
}

static void add_term(fourier* f, const SUNExpTerm* t) {
  double re[SUNEXP_MAX_PHI + 1], im[SUNEXP_MAX_PHI + 1];
  for (int j = 0; j < f->modes; j++) {
    SUNExpPhi(t->time * creal(f->spectrum[j]), t->time * cimag(f->spectrum[j]), t->k, re, im);
    f->buffer[j] += t->weight * (re[t->k] + im[t->k] * I) * f->input[j];
  }
}

static int apply(SUNExpSolver S, N_Vector v, int nterms, const SUNExpTerm* terms, int nout,
                 N_Vector* w, sunrealtype tol) {
  (void)tol; /* the result is exact but for rounding, which the class judges */
  fourier* const f = S->content;
  N_VScale(1.0 / f->n, v, f->x);
  transform(f, f->input);
  for (int i = 0; i < nout; i++) {
    for (int j = 0; j < f->modes; j++) f->buffer[j] = 0;
    for (const SUNExpTerm* t = terms; t < terms + nterms; t++)
      if (t->output == i) add_term(f, t);
    fftw_execute(f->backward);
    N_VScale(1, f->x, w[i]);
  }
  return SUNEXP_SUCCESS;
}

static int release(SUNExpSolver S) {
  fourier* const f = S->content;
  if (f->forward) fftw_destroy_plan(f->forward);
  if (f->backward) fftw_destroy_plan(f->backward);
  N_VDestroy(f->x);
  N_VDestroy(f->unit);
  fftw_free(f->spectrum);
  free(f);
  SUNExpSolFreeEmpty(S);
  return SUNEXP_SUCCESS;
}

static int equip(SUNExpSolver S, N_Vector y) {
  fourier* const f = S->content = calloc(1, sizeof *f);
  if (!f) return 0;
  *S->ops = (struct SUNExpSolverOps_){.setup = setup, .apply = apply, .free = release};
  const int n = (int)N_VGetLength(y), modes = n / 2 + 1;
  *f = (fourier){n, modes, N_VClone(y), N_VClone(y), .spectrum = fftw_alloc_complex(3 * modes)};
  if (!f->x || !f->unit || !f->spectrum) return 0;
  f->input = f->spectrum + modes;
  f->buffer = f->input + modes;
  N_VConst(0, f->unit);
  N_VGetArrayPointer(f->unit)[0] = 1;
  f->forward = fftw_plan_dft_r2c_1d(n, N_VGetArrayPointer(f->x), f->buffer, FFTW_ESTIMATE);
  f->backward = fftw_plan_dft_c2r_1d(n, f->buffer, N_VGetArrayPointer(f->x), FFTW_ESTIMATE);
  return f->forward && f->backward;
}

SUNExpSolver SUNExpSol_Fourier(N_Vector y, SUNContext ctx) {
  SUNExpSolver S = SUNExpSolNewEmpty(ctx);
  if (S && equip(S, y)) return S;
  SUNExpSolFree(S);
  return NULL;
}
