/* For M u' = F(t, u) with the operator J (Hairer and Wanner, Solving Ordinary Differential
 * Equations II, sections IV.7 and VI.4):
 *
 *   U_i = u + sum_j a_ij x_j
 *   (M - gamma h J) x_i = gamma h (F(t + c_i h, U_i) + d_i h dF/dt) + gamma M sum_j C_ij x_j
 *
 * The last stage is the embedded solution, so its x completes the step and is the estimate too.
 * That says nothing of a stiff mode between the ends, and so the defect of the dense output is a
 * second estimate. It also sees what an operator that is not the Jacobian has done. */
#include "method/rodas.h"

#include "method/polynomial.h"
#include "method/rate.h"
#include "problem/products.h"

#include <math.h>

enum { FIRST_ROOM, SECOND_ROOM, SUM, WORK };

typedef struct {
  pexp_stepper* s;
  const pexp_attempt* a;
  pexp_mass_matrix* mass; /* or NULL */
  N_Vector first;         /* F at the start */
  double residual;        /* that an iterative solver may leave */
  N_Vector work[WORK];
} stages;

/* Appends sum_j w_j x_j over the stages before i. */
static void include_stages(const pexp_stepper* s, const double* w, double factor, int i,
                           pexp_combination* sum) {
  for (int j = 0; j < i; j++) pexp_include(sum, factor * w[j], s->inner[j]);
}

/* D = f(U) - f(u) - J (U - u) at the second stage, where J x_1 is known from the first.
 */
static void note_remainder(const stages* k, const pexp_sum* f) {
  pexp_stepper* const s = k->s;
  const pexp_rodas_table* const m = k->a->rodas;
  const double h = k->a->h, a = m->a[1][0];
  pexp_combination D = {2, {a - 1, -a / (m->gamma * h)}, {k->first, s->inner[0]}};
  for (int n = 0; n < f->count; n++) pexp_include(&D, 1, f->term[n]);
  if (s->stages->rate_norm > 0) pexp_include(&D, h * a * m->d[0], s->stages->rate);
  s->remainder = pexp_sum_norm(s->env->kernel, &D, s->env->weights, k->work[SUM]) / s->env->unit;
}

static int take_stage(const stages* k, int i) {
  pexp_stepper* const s = k->s;
  const pexp_attempt* const a = k->a;
  const pexp_rodas_table* const m = a->rodas;
  const double shift = m->gamma * a->h;
  pexp_combination sum = {1, {1}, {a->y}};
  pexp_sum f = {1, {k->first}};
  include_stages(s, m->a[i], 1, i, &sum);
  if (i) pexp_vec_combine(s->env->kernel, sum.count, sum.c, sum.x, a->y_end);
  if (i)
    PEXP_TRY(pexp_problem_terms(s->problem, 0, pexp_time_at(a, m->c[i]), a->y_end,
                                PEXP_AT_RAW_STAGE, k->work, &f));
  if (i == 1 && !k->mass) note_remainder(k, &f);
  sum.count = 0;
  include_stages(s, m->C[i], m->gamma, i, &sum);
  if (k->mass && i) {
    pexp_vec_combine(s->env->kernel, sum.count, sum.c, sum.x, s->inner[i]);
    PEXP_TRY(pexp_mass_times(k->mass, a->t, s->inner[i], k->work[SUM]));
    sum = (pexp_combination){1, {1}, {k->work[SUM]}};
  }
  for (int n = 0; n < f.count; n++) pexp_include(&sum, shift, f.term[n]);
  if (s->stages->rate_norm > 0) pexp_include(&sum, shift * a->h * m->d[i], s->stages->rate);
  pexp_vec_combine(s->env->kernel, sum.count, sum.c, sum.x, k->work[SUM]);
  PEXP_TRY(pexp_partition_solve(s->stages->part, shift, k->work[SUM], k->residual, s->inner[i]));
  if (!a->refines) return 0;
  return pexp_solver_flag(s->stages->part,
                          pexp_stepping_refine(s->stages->part->solver, k->work[SUM], s->inner[i]));
}

/* A residual r moves the solution by about M^-1 r, and so is judged beside what M makes of one
 * tolerance unit. */
int pexp_scale_residual(pexp_stepper* s, const pexp_attempt* a, N_Vector unit, N_Vector image,
                        double* residual) {
  if (!s->problem->mass.given.solver) return 0;
  N_VInv(s->env->weights, unit);
  PEXP_TRY(pexp_mass_times(&s->problem->mass, a->t, unit, image));
  *residual *= pexp_size(s->env, image);
  return 0;
}

/* An error e in a mode that decays at the rate r lasts for 1 / (h r) steps, and the factors tell r:
 * |(M - shift J)^-1 M e| = |e| / (1 + shift r). */
int pexp_measure_damping(pexp_stepper* s, const pexp_attempt* a, double shift, double residual,
                         N_Vector work[2], double* errors_last) {
  N_Vector error = s->stages->row[PEXP_ERROR];
  const bool has_mass = s->problem->mass.given.solver;
  const double size = pexp_size(s->env, error);
  *errors_last = INFINITY;
  if (!a->estimate || !(size > 0)) return 0;
  if (has_mass) PEXP_TRY(pexp_mass_times(&s->problem->mass, a->t, error, work[1]));
  PEXP_TRY(
      pexp_partition_solve(s->stages->part, shift, has_mass ? work[1] : error, residual, work[0]));
  const double damped = pexp_size(s->env, work[0]);
  if (damped < size) *errors_last = shift / a->h * damped / (size - damped);
  return 0;
}

static int run_stages(stages* k) {
  pexp_stepper* const s = k->s;
  const pexp_attempt* const a = k->a;
  const int last = a->rodas->stages - 1;
  PEXP_TRY(pexp_scale_residual(s, a, k->work[FIRST_ROOM], k->work[SUM], &k->residual));
  if (k->mass) PEXP_TRY(pexp_problem_slope(s->problem, 0, a->t, a->y, PEXP_AT_RAW_STAGE, k->first));
  s->stages->loan = k->work[SUM];
  PEXP_TRY(pexp_find_rate(s, a, k->first));
  for (int i = 0; i <= last; i++) PEXP_TRY(take_stage(k, i));
  pexp_vec_scale(s->env->kernel, a->rodas->estimate_factor, s->inner[last],
                 s->stages->row[PEXP_ERROR]);
  pexp_vec_sum(s->env->kernel, 1, a->y_end, 1, s->inner[last], a->y_end);
  if (!isfinite(pexp_size(s->env, a->y_end))) return pexp_not_finite(s->stages->part);
  return pexp_measure_damping(s, a, a->rodas->gamma * a->h, k->residual, k->work, &s->errors_last);
}

int pexp_rodas_attempt(pexp_stepper* s, const pexp_attempt* a) {
  const bool has_mass = s->problem->mass.given.solver != NULL;
  stages k = {s,
              a,
              has_mass ? &s->problem->mass : NULL,
              has_mass ? s->stages->row[1] : s->stages->f,
              a->phi_tol * s->env->unit,
              {NULL}};
  const double slack = 1e-9; /* a Jacobian need be no more symmetric than it is exact */
  pexp_stepping_allow_slack(s->stages->part->solver, slack);
  pexp_stepper_forget_slope(s);
  s->second_estimate = s->largest_column = 0;
  s->remainder = INFINITY;
  PEXP_TRY(pexp_take(s->env, a->rodas->stages, s->inner));
  PEXP_TRY(pexp_take(s->env, WORK, k.work));
  const int flag = run_stages(&k);
  s->stages->loan = NULL;
  pexp_give(s->env, WORK, k.work);
  if (flag || !a->estimate) return flag;
  PEXP_TRY(pexp_stepper_end_slope(s, a));
  return pexp_check_dense_output(s, a, &a->rodas->watched, a->rodas->gamma);
}
