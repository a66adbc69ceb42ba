/* What all kinds of step share: their vectors, and the slopes at their ends. */
#include "method/stepper.h"

#include <math.h>
#include <stdlib.h>

int pexp_stepper_create(pexp_stepper* s, pexp_problem* problem) {
  s->env = problem->env;
  s->problem = problem;
  s->stages = calloc((size_t)problem->room, sizeof *s->stages);
  if (!s->stages) return pexp_no_memory(s->env);
  for (int p = 0; p < problem->room; p++) s->stages[p].part = &problem->partition[p];
  return 0;
}

int pexp_stepper_prepare(pexp_stepper* s, int stages, bool rosenbrock) {
  for (pexp_stages* z = s->stages; z < s->stages + s->problem->count; z++) {
    N_Vector like = pexp_view(z->part, s->env->weights);
    if (!pexp_vec_provide(like, &z->f, 1) || !pexp_vec_provide(like, &z->f_end, 1) ||
        !pexp_vec_provide(like, &z->rate, rosenbrock) ||
        !pexp_vec_provide(like, z->row + 1, stages - 1) ||
        !pexp_vec_provide(like, z->row + PEXP_SOLUTION, 2))
      return pexp_no_memory(s->env);
  }
  return 0;
}

void pexp_stepper_return_loans(pexp_stepper* s) {
  pexp_give(s->env, PEXP_INNER_STAGES, s->inner);
  pexp_give(s->env, PEXP_MOST_NODES - 1, s->frozen);
  pexp_stepper_drop_middle(s);
}

void pexp_stepper_release(pexp_stepper* s) {
  if (!s->stages) return;
  s->has_shifts = false;
  pexp_vec_release(s->past.increment, PEXP_PAST_STEPS);
  pexp_stepper_return_loans(s);
  for (pexp_stages* z = s->stages; z < s->stages + s->problem->room; z++) {
    pexp_vec_release(&z->f, 1);
    pexp_vec_release(&z->f_end, 1);
    pexp_vec_release(&z->rate, 1);
    pexp_vec_release(&z->shift, 1);
    pexp_vec_release(&z->shifted, 1);
    pexp_vec_release(z->row, PEXP_ROWS);
    pexp_vec_release(z->image, PEXP_ROWS);
  }
}

void pexp_stepper_free(pexp_stepper* s) {
  pexp_stepper_release(s);
  free(s->stages);
}

static int find_slope(pexp_stepper* s, int p, double t, N_Vector y, pexp_place place,
                      double* norm) {
  pexp_stages* const z = &s->stages[p];
  N_Vector f = place == PEXP_AT_END ? z->f_end : z->f;
  PEXP_TRY(pexp_problem_slope(s->problem, p, t, y, place, f));
  *norm = pexp_partition_norm(z->part, f);
  return isfinite(*norm) ? 0 : pexp_not_finite(z->part);
}

int pexp_stepper_begin(pexp_stepper* s, double t, N_Vector y) {
  const pexp_calls* const calls = &s->env->calls;
  const bool known = s->end.y == y && s->end.t == t && !calls->reads_place &&
                     (!calls->writes_argument || calls->drops_writes);
  pexp_stepper_forget_slope(s);
  pexp_stepper_return_loans(s);
  for (int p = 0; p < s->problem->count; p++) {
    pexp_stages* const z = &s->stages[p];
    if (!known) PEXP_TRY(find_slope(s, p, t, y, PEXP_AT_START, &z->f_norm));
    if (!known) continue;
    pexp_vec_swap(&z->f, &z->f_end);
    pexp_vec_swap(&z->part->at.fi, &z->part->fi_end);
    z->f_norm = pexp_partition_norm(z->part, z->f); /* the weights are new */
  }
  return 0;
}

int pexp_stepper_end_slope(pexp_stepper* s, const pexp_attempt* a) {
  double norm = 0;
  pexp_stepper_forget_slope(s);
  for (int p = 0; p < s->problem->count; p++)
    PEXP_TRY(find_slope(s, p, a->t_end, a->y_end, PEXP_AT_END, &norm));
  s->end.t = a->t_end;
  s->end.y = a->y_end;
  return 0;
}

int pexp_stepper_whole_slope(pexp_stepper* s, bool at_end, N_Vector* loan, N_Vector* slope) {
  *slope = at_end ? s->stages->f_end : s->stages->f;
  if (s->problem->partitioning == PEXP_SINGLE) return 0;
  if (!*loan) PEXP_TRY(pexp_take(s->env, 1, loan));
  for (const pexp_stages* z = s->stages; z < s->stages + s->problem->count; z++)
    pexp_stages_add(z, NULL, at_end ? z->f_end : z->f, *loan);
  *slope = *loan;
  return 0;
}

double pexp_stepper_slope_size(const pexp_stepper* s) {
  double sum = 0;
  for (int p = 0; p < s->problem->count; p++) sum += s->stages[p].f_norm / s->env->unit;
  return sum;
}

void pexp_stepper_gather(const pexp_stepper* s, int row, N_Vector base, N_Vector out) {
  const pexp_stages* z = s->stages;
  if (z->part->additive) { /* the first two in one pass */
    const N_Vector terms[] = {z[0].row[row], z[1].row[row], base};
    pexp_vec_combine(s->env->kernel, base ? 3 : 2, (const double[]){1, 1, 1}, terms, out);
    z += 2;
  }
  for (; z < s->stages + s->problem->count; z++) pexp_stages_add(z, base, z->row[row], out);
}

int pexp_stepper_error(pexp_stepper* s, double* error) {
  N_Vector sum = NULL;
  if (s->problem->partitioning != PEXP_SINGLE) {
    PEXP_TRY(pexp_take(s->env, 1, &sum));
    pexp_stepper_gather(s, PEXP_ERROR, NULL, sum);
  }
  *error = pexp_size(s->env, sum ? sum : s->stages->row[PEXP_ERROR]);
  pexp_give(s->env, 1, &sum);
  return 0;
}
