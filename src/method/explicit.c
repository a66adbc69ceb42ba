/* Dormand and Prince's pair of orders 5 and 4, with its continuous extension of order 4 (Hairer,
 * Norsett and Wanner, Solving Ordinary Differential Equations I, sections II.5 and II.6):
 *
 *   k_i = f(t + c_i h, u + h sum_j a_ij k_j),   u(theta) = u + h sum_j b_j(theta) k_j,
 *
 * where u(theta) is the cubic Hermite interpolant plus theta^2 (1 - theta)^2 h sum_j d_j k_j. The
 * last stage is the new solution. It runs by rows, which moves far fewer vectors than a scheme with
 * L = 0 would. */
#include "method/explicit.h"

#include <complex.h>
#include <math.h>

enum { STAGES = PEXP_EXPLICIT_STAGES, LAST = STAGES - 1, DENSE_DEGREE = 4 };

static const double node[STAGES] = {0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1};

const pexp_nodes pexp_explicit_nodes = {5, {0, 0.3, 0.8, 8.0 / 9, 1}};
const pexp_nodes pexp_explicit_checks = {4, {0, 0.15, 0.65, 1}};

static const double weight[STAGES][STAGES] = {
    {0},
    {0.2},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};

static const double error_weight[STAGES] = {
    71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40};

static const double dense_weight[STAGES] = {
    -12715105075.0 / 11282082432,  0,
    87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
    701980252875.0 / 199316789632, -1453857185.0 / 822651844,
    69997945.0 / 29380423};

/* out = base + h times the weighted sum of the slopes; base may be NULL. */
static void add_slopes(const pexp_stepper* s, N_Vector base, double h, const double* w,
                       N_Vector out) {
  double c[STAGES + 1] = {1};
  N_Vector x[STAGES + 1] = {base};
  int terms = base != NULL;
  for (int j = 0; j < STAGES; j++) {
    c[terms] = h * w[j];
    x[terms] = j == 0 ? s->stages->f : j == LAST ? s->stages->f_end : s->inner[j - 1];
    terms += w[j] != 0;
  }
  if (terms) pexp_vec_combine(s->env->kernel, terms, c, x, out);
  if (!terms) pexp_vec_zero(out);
}

int pexp_explicit_attempt(pexp_stepper* s, const pexp_attempt* a) {
  PEXP_TRY(pexp_take(s->env, STAGES - 2, s->inner));
  s->second_estimate = s->remainder = s->largest_column = 0;
  for (int i = 1; i < LAST; i++) {
    const double t = pexp_time_at(a, node[i]);
    add_slopes(s, a->y, a->h, weight[i], a->y_end);
    PEXP_TRY(pexp_problem_slope(s->problem, 0, t, a->y_end, PEXP_AT_STAGE, s->inner[i - 1]));
  }
  add_slopes(s, a->y, a->h, weight[LAST], a->y_end);
  PEXP_TRY(pexp_stepper_end_slope(s, a));
  add_slopes(s, NULL, a->h, error_weight, s->stages->row[PEXP_ERROR]);
  return 0;
}

/* b_j, or its derivative, from those of the powers of theta. */
static double dense_weight_at(int j, const double* monomial) {
  const double first = j == 0, last = j == LAST, b = weight[LAST][j], e = dense_weight[j];
  const double power[] = {0, first, 3 * b - 2 * first - last + e, first + last - 2 * b - 2 * e, e};
  double sum = 0;
  for (int n = 0; n <= DENSE_DEGREE; n++) sum += power[n] * monomial[n];
  return sum;
}

void pexp_explicit_dense(const pexp_stepper* s, const pexp_attempt* a, double theta, int d,
                         N_Vector out) {
  double w[STAGES], monomial[DENSE_DEGREE + 1];
  pexp_monomials(theta, d, DENSE_DEGREE, monomial);
  for (int j = 0; j < STAGES; j++) w[j] = dense_weight_at(j, monomial);
  add_slopes(s, d ? NULL : a->y, d > 1 ? pow(a->h, 1 - d) : d ? 1 : a->h, w, out);
}

/* |R(z)|, where R(z) = 1 + z + ... + z^5 / 120 + z^6 / 600. */
static double amplification(double complex z) {
  const double last_ratio = 5;
  double complex r = 1 + z / last_ratio;
  for (int k = PEXP_EXPLICIT_ORDER; k > 0; k--) r = 1 + z * r / k;
  return cabs(r);
}

/* |R| is largest on the ellipse's edge. What lies to the right of the axis may grow by rights, and
 * is held to what the axis asks. */
double pexp_explicit_steady_step(pexp_region e) {
  const int points = 16;
  const double shrink = 0.95, semi_axis = (e.right - e.left) / 2, quarter = acos(0);
  const double widest = PEXP_EXPLICIT_REACH / fmax(2 * semi_axis, e.height);
  double h = widest;
  if (!(e.height > 2 * semi_axis)) return INFINITY;
  for (int i = 1; i <= points; i++) {
    const double angle = quarter * i / points;
    const double complex z =
        fmin(0, e.right - semi_axis * (1 - cos(angle))) + I * e.height * sin(angle);
    while (h * cabs(z) > PEXP_EXPLICIT_IMAGINARY_REACH && amplification(h * z) > 1) h *= shrink;
  }
  return h;
}
