#include "method/polynomial.h"

#include "method/damping.h"
#include "method/explicit.h"
#include "method/rodas.h"

#include <math.h>

/* u(theta) = u + theta (u_end - u) + (1 - theta) sum_k theta^k sum_j H_kj x_j */
static void rodas_dense(const pexp_stepper* s, const pexp_attempt* a, double theta, int d,
                        N_Vector out) {
  const pexp_rodas_table* const m = a->rodas;
  const int last = m->stages - 1;
  double monomial[PEXP_RODAS_DENSE_ROWS + 2], per_time = 1;
  pexp_combination sum = {!d, {1}, {a->y}};
  pexp_monomials(theta, d, PEXP_RODAS_DENSE_ROWS + 1, monomial);
  for (int i = 0; i < d; i++) per_time /= a->h;
  for (int j = 0; j <= last; j++) {
    double weight = monomial[1] * (j == last ? 1 : m->a[last][j]);
    for (int k = 0; k < PEXP_RODAS_DENSE_ROWS; k++)
      weight += m->H[k][j] * (monomial[k + 1] - monomial[k + 2]);
    pexp_include(&sum, weight * per_time, s->inner[j]);
  }
  if (sum.count) pexp_vec_combine(s->env->kernel, sum.count, sum.c, sum.x, out);
  if (!sum.count) pexp_vec_zero(out);
}

/* The state j steps back is u less the latest j increments. */
void pexp_multistep_terms(const pexp_stepper* s, double theta, int d, double factor,
                          pexp_combination* sum) {
  double monomial[PEXP_PAST_STEPS + 1], l[PEXP_PAST_STEPS] = {0}, weight = 0;
  pexp_monomials(theta, d, PEXP_PAST_STEPS, monomial);
  for (int j = 0; j < PEXP_PAST_STEPS; j++)
    for (int n = 1; n <= PEXP_PAST_STEPS; n++) l[j] += factor * s->past.power[j][n] * monomial[n];
  pexp_include(sum, l[0], s->inner[0]);
  for (int j = PEXP_PAST_STEPS - 1; j > 0; j--)
    pexp_include(sum, weight -= l[j], s->past.increment[j - 1]);
}

static void multistep_dense(const pexp_stepper* s, const pexp_attempt* a, double theta, int d,
                            N_Vector out) {
  pexp_combination sum = {!d, {1}, {a->y}};
  pexp_multistep_terms(s, theta, d, d ? pow(a->h, -d) : 1, &sum);
  if (sum.count) pexp_vec_combine(s->env->kernel, sum.count, sum.c, sum.x, out);
  if (!sum.count) pexp_vec_zero(out);
}

void pexp_polynomial_dense(const pexp_stepper* s, const pexp_attempt* a, double theta, int d,
                           N_Vector out) {
  (pexp_is_multistep(a) ? multistep_dense
   : a->rodas           ? rodas_dense
                        : pexp_explicit_dense)(s, a, theta, d, out);
}

int pexp_polynomial_defect(pexp_stepper* s, const pexp_attempt* a, double theta, N_Vector defect) {
  N_Vector work[1 + PEXP_PROBE_ROOM];
  pexp_combination sum = {1, {-1}, {defect}};
  PEXP_TRY(pexp_take(s->env, 1 + PEXP_PROBE_ROOM, work));
  pexp_polynomial_dense(s, a, theta, 0, work[0]);
  pexp_polynomial_dense(s, a, theta, 1, defect);
  const int flag = pexp_problem_probe(s->problem, pexp_time_at(a, theta), work[0], work + 1, &sum);
  if (!flag) pexp_vec_combine(s->env->kernel, sum.count, sum.c, sum.x, defect);
  pexp_give(s->env, 1 + PEXP_PROBE_ROOM, work);
  return flag;
}

/* The polynomial may leave the domain of f where the solution runs along its edge. */
static int check_at(pexp_stepper* s, const pexp_attempt* a, double theta, double duration) {
  const double negligible = 0.05;
  pexp_stages* const z = s->stages;
  double size = 0;
  const int refusal = pexp_polynomial_defect(s, a, theta, z->row[1]);
  if (refusal < 0) return refusal;
  z->column_norm = refusal ? 0 : pexp_partition_norm(z->part, z->row[1]);
  if (!isfinite(z->column_norm)) z->column_norm = 0;
  if (z->column_norm > 0) PEXP_TRY(pexp_damped_size(s, a, z->row[1], duration, negligible, &size));
  s->second_estimate = fmax(s->second_estimate, size);
  return 0;
}

int pexp_check_dense_output(pexp_stepper* s, const pexp_attempt* a, const pexp_nodes* nodes,
                            double part) {
  PEXP_TRY(check_at(s, a, nodes->c[1], part * fabs(a->h)));
  return check_at(s, a, nodes->c[nodes->count - 2], part * fabs(a->h));
}
