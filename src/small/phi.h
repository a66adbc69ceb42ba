/* The phi functions of scalars and of small dense matrices. */
#ifndef PEXP_PHI_H
#define PEXP_PHI_H

#include "kernel/kernel.h"

#include <complex.h>

enum { PEXP_MAX_FACTORIAL = 48 };

/* 1/k!, and 0 beyond PEXP_MAX_FACTORIAL. */
double pexp_inverse_factorial(int k);

/* phi[k] = phi_k(z) for k from 0 to kmax, which is at most 14. */
void pexp_phi_real(double z, int kmax, double* phi);
void pexp_phi_complex(double complex z, int kmax, double complex* phi);

/* Matrices lie by columns in square arrays of this order, padded with zeros. */
size_t pexp_padded(size_t n);

/* Doubles of workspace for pexp_phi_matrix. */
static inline size_t pexp_phi_workspace(size_t n) { return 3 * n * n + n; }

static inline size_t pexp_chain_workspace(size_t n, int kmax) {
  return pexp_phi_workspace(n) + (size_t)(kmax + 1) * n * n;
}

typedef struct {
  const pexp_kernel* kernel;
  size_t n; /* padded */
  const double* A;
  double t;
  int kmax;
  double* phi;  /* receives phi_0(tA) to phi_kmax(tA), one after another */
  double* half; /* the same at t/2, unless NULL */
  double* work;
  bool one_chain; /* see phi_matrix.c; it needs pexp_chain_workspace */
} pexp_phi_job;

/* Returns the norm of tA after balancing. If that is not finite, neither is the result. */
double pexp_phi_matrix(const pexp_phi_job* job);

/* The same for a 2 x 2 matrix, by its eigenvalues; false if they are too close for that. */
bool pexp_phi_2x2(const double* A, double t, int kmax, double* phi);

/* By whichever of these suits the order. Returns about the norm of tA, or 0 for a closed form. */
double pexp_phi_block(const pexp_phi_job* job);

#endif
