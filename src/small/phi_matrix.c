/* Scaling and squaring for all the phi functions at once (Skaflestad and Wright, 2009):
 *
 *   phi_k(2Z) = 2^-k (exp(Z) phi_k(Z) + sum over 1 <= j <= k of phi_j(Z) / (k - j)!)
 *
 * The squaring carries E = exp(Z) - I, so that a slow mode beside a very stiff one is not rounded
 * into the identity. */
#include "kernel/inline.h"
#include "small/lapack.h"
#include "small/phi.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Up to TINY the loops below are fastest. Beyond LARGE, where the matrices leave the cache, the
 * BLAS takes over; below it the kernel is many times faster than a plain BLAS. */
enum { TINY = 5, LARGE = 640 };
enum { FURTHEST_SCALING = 16 }; /* the norm of Z is brought below the inverse of this, or of 2 */

size_t pexp_padded(size_t n) {
  return n <= TINY || n > LARGE ? n : (n + PEXP_LANES - 1) / PEXP_LANES * PEXP_LANES;
}

static PEXP_FORCE_INLINE void tiny_multiply(size_t n, const double* restrict A,
                                            const double* restrict B, double* restrict C) {
  for (size_t j = 0; j < n; j++)
    for (size_t i = 0; i < n; i++) {
      double sum = A[i] * B[j * n];
      for (size_t k = 1; k < n; k++) sum += A[k * n + i] * B[j * n + k];
      C[j * n + i] = sum;
    }
}

static PEXP_FORCE_INLINE void multiply(const pexp_phi_job* job, size_t size, const double* A,
                                       const double* B, double* C) {
  const int n = (int)size;
  const double one = 1, zero = 0;
  if (n <= TINY)
    tiny_multiply(size, A, B, C);
  else if (n <= LARGE)
    job->kernel->matmul(size, A, B, C);
  else
    dgemm_("N", "N", &n, &n, &n, &one, A, &n, B, &n, &zero, C, &n, 1, 1);
}

static void add_identity(size_t n, double c, double* A) {
  for (size_t i = 0; i < n; i++) A[i * n + i] += c;
}

static double norm_1(size_t n, const double* A) {
  double norm = 0;
  for (size_t j = 0; j < n; j++) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += fabs(A[j * n + i]);
    if (isnan(sum)) return sum;
    if (sum > norm) norm = sum;
  }
  return norm;
}

/* Balancing saves squarings and keeps a badly scaled matrix from underflow. */
static bool balance(size_t size, double* Z, double norm, double* scale) {
  const double worthwhile = size > TINY ? 1e3 : 1e15; /* tiny squarings cost less than LAPACK */
  if (norm < worthwhile) return false;
  const int n = (int)size;
  int low = 0, high = 0, info = 0;
  dgebal_("S", &n, Z, &n, &low, &high, scale, &info, 1);
  return true;
}

/* Horner's rule for exp(Z) - I passes through every phi_k on its way. */
static PEXP_FORCE_INLINE void taylor(const pexp_phi_job* job, size_t n, const double* Z,
                                     double norm, double* spare) {
  const size_t size = n * n;
  int k = job->kmax + 1;
  const double negligible = DBL_EPSILON / 4 * pexp_inverse_factorial(job->kmax ? job->kmax : 1);
  for (double power = norm; power * pexp_inverse_factorial(k + 1) > negligible; k++) power *= norm;
  double* sum = spare + (size_t)(k % 2) * size;
  memset(sum, 0, size * sizeof *sum);
  for (; k >= 1; k--) {
    add_identity(n, pexp_inverse_factorial(k), sum);
    double* const next = k - 1 <= job->kmax ? job->phi + (size_t)(k - 1) * size
                                            : spare + (size_t)((k - 1) % 2) * size;
    multiply(job, n, Z, sum, next);
    sum = next;
  }
}

/* `inverse` holds the inverse factorials. */
static PEXP_FORCE_INLINE void double_argument(const pexp_phi_job* job, size_t n,
                                              const double* inverse, double* spare) {
  const size_t size = n * n;
  double registers[TINY * TINY], shrink = 1.0 / (1U << (unsigned)job->kmax);
  double* const restrict product = n <= TINY ? registers : spare;
  for (int k = job->kmax; k >= 0; k--, shrink *= 2) {
    double* const phi = job->phi + (size_t)k * size;
    multiply(job, n, job->phi, phi, product);
    for (int j = 1; j < k; j++) {
      const double* const lower = job->phi + (size_t)j * size;
      for (size_t i = 0; i < size; i++) product[i] += inverse[k - j] * lower[i];
    }
    for (size_t i = 0; i < size; i++) phi[i] = shrink * (product[i] + 2 * phi[i]);
  }
}

/* From Z, which is tA halved that many times and has the given norm. */
static PEXP_FORCE_INLINE void expand_order(const pexp_phi_job* job, size_t n, double norm,
                                           int squarings) {
  double *const spare = job->work + n * n, inverse[PEXP_MAX_FACTORIAL];
  for (int k = 0; k < job->kmax; k++) inverse[k] = pexp_inverse_factorial(k);
  taylor(job, n, job->work, norm, spare);
  for (int s = squarings; s > 0; s--) {
    if (s == 1 && job->half)
      memcpy(job->half, job->phi, n * n * (size_t)(job->kmax + 1) * sizeof *job->phi);
    double_argument(job, n, inverse, spare);
  }
}

static void expand(const pexp_phi_job* job, double norm, int squarings) {
  switch (job->n) {
  case 2: expand_order(job, 2, norm, squarings); break;
  case 3: expand_order(job, 3, norm, squarings); break;
  case 4: expand_order(job, 4, norm, squarings); break;
  default: expand_order(job, job->n, norm, squarings);
  }
}

static void finish(const pexp_phi_job* job, const double* scale, double* phi) {
  const size_t n = job->n;
  add_identity(n, 1, phi);
  for (int k = 0; scale && k <= job->kmax; k++, phi += n * n)
    for (size_t j = 0; j < n; j++)
      for (size_t i = 0; i < n; i++) phi[j * n + i] *= scale[i] / scale[j];
}

static int squarings_for(const pexp_phi_job* job, double norm) {
  /* A squaring costs kmax + 1 products, so with few functions it pays to scale further. */
  int exponent = 0;
  frexp(norm * (job->kmax ? 2 : FURTHEST_SCALING), &exponent);
  const int least = job->half ? 1 : 0;
  return exponent > least ? exponent : least;
}

/* --- One chain of squarings for all times ---
 *
 * The first squarings round the slow modes of a stiff matrix by eps |A|, and differently for each
 * t. An integrator can make up for that only if the rounded matrix is the same at all times. So the
 * chain starts from a power of two that depends on A alone, and t is put together from its binary
 * digits:
 *
 *   (a + b)^k phi_k((a + b) A) = exp(a A) b^k phi_k(b A) + sum of a^j b^(k-j) phi_j(a A) / (k - j)!
 */

static void start_at(const pexp_phi_job* job, double time, double norm) {
  for (size_t i = 0; i < job->n * job->n; i++) job->work[i] = time * job->A[i];
  taylor(job, job->n, job->work, fabs(time) * norm, job->work + job->n * job->n);
}

/* The functions of `sum` at time b become those at a + b; `link` has them at a. */
static void add_link(const pexp_phi_job* sum, double b, const double* link, double a) {
  const size_t size = sum->n * sum->n;
  const double alpha = a / (a + b), beta = b / (a + b);
  for (int k = 0; k <= sum->kmax; k++) {
    double* const phi = sum->phi + (size_t)k * size;
    const double own = pow(beta, k);
    multiply(sum, sum->n, link, phi, sum->work);
    for (size_t i = 0; i < size; i++) phi[i] = own * (sum->work[i] + phi[i]);
    for (int j = k > 0; j <= k; j++) {
      const double weight = pow(alpha, j) * pow(beta, k - j) * pexp_inverse_factorial(k - j);
      for (size_t i = 0; i < size; i++) phi[i] += weight * link[(size_t)j * size + i];
    }
  }
}

static void expand_by_digits(pexp_phi_job sum, double t, double* phi) {
  const double norm = norm_1(sum.n, sum.A), unit = ldexp(copysign(1, t), -ilogb(norm) - 2);
  double digits = floor(t / unit), reached = t / unit - digits, inverse[PEXP_MAX_FACTORIAL];
  pexp_phi_job chain = sum;
  sum.phi = phi;
  chain.phi = sum.work + pexp_phi_workspace(sum.n);
  for (int k = 0; k < sum.kmax; k++) inverse[k] = pexp_inverse_factorial(k);
  start_at(&sum, reached * unit, norm);
  start_at(&chain, unit, norm);
  for (int place = 0; digits > 0; place++) {
    const double rest = floor(digits / 2), length = ldexp(1, place);
    if (digits != 2 * rest) add_link(&sum, reached, chain.phi, length);
    reached += (digits - 2 * rest) * length;
    digits = rest;
    if (digits > 0) double_argument(&chain, sum.n, inverse, sum.work);
  }
  finish(&sum, NULL, phi);
}

double pexp_phi_matrix(const pexp_phi_job* job) {
  const size_t n = job->n, size = n * n, all = size * (size_t)(job->kmax + 1);
  double* const Z = job->work;
  double* const scale = Z + 3 * size;
  for (size_t i = 0; i < size; i++) Z[i] = job->t * job->A[i];
  double norm = norm_1(n, Z);
  if (!(norm < DBL_MAX / (2 * FURTHEST_SCALING))) {
    for (size_t i = 0; i < all; i++) job->phi[i] = NAN;
    if (job->half) memcpy(job->half, job->phi, all * sizeof *job->phi);
    return INFINITY;
  }
  const bool by_digits = job->one_chain && norm > 1, balanced = balance(n, Z, norm, scale);
  if (balanced) norm = norm_1(n, Z);
  if (by_digits && job->half) expand_by_digits(*job, job->t / 2, job->half);
  if (by_digits) expand_by_digits(*job, job->t, job->phi);
  if (by_digits) return norm;
  const int squarings = squarings_for(job, norm);
  const double shrink = ldexp(1, -squarings);
  for (size_t i = 0; i < size; i++) Z[i] *= shrink;
  expand(job, norm * shrink, squarings);
  finish(job, balanced ? scale : NULL, job->phi);
  if (job->half) finish(job, balanced ? scale : NULL, job->half);
  return norm;
}

static bool in_closed_form(const pexp_phi_job* job, double time, double* phi) {
  if (job->n == 1) pexp_phi_real(time * job->A[0], job->kmax, phi);
  return job->n == 1 || (job->n == 2 && pexp_phi_2x2(job->A, time, job->kmax, phi));
}

double pexp_phi_block(const pexp_phi_job* job) {
  if ((!job->half || in_closed_form(job, job->t / 2, job->half)) &&
      in_closed_form(job, job->t, job->phi))
    return 0;
  return pexp_phi_matrix(job);
}
