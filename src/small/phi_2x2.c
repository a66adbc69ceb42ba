/* Functions of a 2 x 2 matrix from its eigenvalues: f(Z) = f(a) I + f[a, b] (Z - a I). */
#include "small/phi.h"

#include <math.h>

enum { MAX_K = 14 };

/* Below this distance of the eigenvalues, the divided difference loses digits. */
static const double least_gap = 0.05;

static void complex_pair(const double* Z, double mean, double omega, int kmax, double* phi) {
  double complex f[MAX_K + 1];
  pexp_phi_complex(mean + omega * I, kmax, f);
  for (int k = 0; k <= kmax; k++, phi += 4) {
    const double slope = cimag(f[k]) / omega, lean = slope * (Z[0] - Z[3]) / 2;
    phi[0] = creal(f[k]) + lean;
    phi[1] = slope * Z[1];
    phi[2] = slope * Z[2];
    phi[3] = creal(f[k]) - lean;
  }
}

/* The eigenvalues are A[0] + shift and A[3] - shift. Taking each from the diagonal entry beside it
 * keeps the slow one accurate when the other is very stiff. They are found before t enters, so that
 * they are rounded alike for all times. */
static void real_pair(const double* A, double t, int kmax, double* phi) {
  const double lean = (A[0] - A[3]) / 2, gap = copysign(2 * sqrt(lean * lean + A[1] * A[2]), lean);
  const double shift = A[1] * A[2] / (lean + gap / 2);
  double a[MAX_K + 1], b[MAX_K + 1];
  pexp_phi_real(t * (A[0] + shift), kmax, a);
  pexp_phi_real(t * (A[3] - shift), kmax, b);
  for (int k = 0; k <= kmax; k++, phi += 4) {
    const double slope = (a[k] - b[k]) / gap;
    phi[0] = a[k] - slope * shift;
    phi[1] = slope * A[1];
    phi[2] = slope * A[2];
    phi[3] = b[k] + slope * shift;
  }
}

bool pexp_phi_2x2(const double* A, double t, int kmax, double* phi) {
  const double Z[4] = {t * A[0], t * A[1], t * A[2], t * A[3]};
  const double lean = (Z[0] - Z[3]) / 2, discriminant = lean * lean + Z[1] * Z[2];
  const double half_gap = sqrt(fabs(discriminant));
  if (!isfinite(half_gap) || 2 * half_gap < least_gap * fmax(1, fabs(lean))) return false;
  if (discriminant > 0 && !isnormal((A[0] - A[3]) * (A[0] - A[3]) + 4 * A[1] * A[2])) return false;
  if (discriminant < 0)
    complex_pair(Z, (Z[0] + Z[3]) / 2, half_gap, kmax, phi);
  else
    real_pair(A, t, kmax, phi);
  return true;
}
