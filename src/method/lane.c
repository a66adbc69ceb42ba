/* What the stepper and its dense output do to one partition. */
#include "method/stepper.h"
#include "small/phi.h"

#include <float.h>
#include <math.h>

double pexp_lane_norm(const pexp_stepper* s, const pexp_lane* lane, N_Vector x) {
  return pexp_vec_norm(s->kernel, x, pexp_lane_view(lane, s->weights));
}

int pexp_lane_verdict(pexp_stepper* s, pexp_lane* lane, int solver_flag) {
  s->share_flag(s->system, lane);
  const int callback_flag = lane->callback_flag, p = (int)(lane - s->lane);
  lane->callback_flag = 0;
  if (callback_flag && (solver_flag || callback_flag < 0 || pexp_is_distributed(s->weights)))
    return pexp_fail(s->message, callback_flag, "%s", lane->message.text);
  if (!solver_flag || solver_flag == PEXP_REPEAT) return solver_flag;
  pexp_message_set(s->message, "the phi product of partition %d failed: %s", p,
                   SUNExpSolLastMessage(lane->solver));
  switch (solver_flag) {
  case SUNEXP_MEM_FAIL: return ARK_MEM_FAIL;
  case SUNEXP_ILL_INPUT: return ARK_ILL_INPUT;
  case SUNEXP_NOT_FINITE: return PEXP_RETRY(ARK_LSOLVE_FAIL);
  default: return solver_flag > 0 ? PEXP_RETRY(ARK_CONV_FAILURE) : ARK_LSOLVE_FAIL;
  }
}

int pexp_stepper_unbounded(pexp_stepper* s) {
  return pexp_fail(s->message, PEXP_RETRY(ARK_CONV_FAILURE),
                   "the phi products failed: no bound on the operator's growth holds");
}

int pexp_lane_times(pexp_stepper* s, pexp_lane* lane, N_Vector x) {
  return pexp_lane_verdict(s, lane, pexp_solver_times(lane->solver, x, lane->product));
}

int pexp_lane_accumulate(const pexp_stepper* s, pexp_lane* lane, pexp_request* r, double* tol,
                         double relative) {
  if (r->norm == 0 || r->terms == 0) return 0;
  double size[PEXP_ROWS] = {0}, at_zero[PEXP_ROWS] = {0};
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++) {
    size[t->output] += fabs(t->weight) * pexp_inverse_factorial(t->k) * r->norm;
    at_zero[t->output] += t->weight * pexp_inverse_factorial(t->k);
  }
  for (int o = 0; o < r->outputs && !lane->solver; o++)
    pexp_vec_sum(s->kernel, 1, r->w[o], at_zero[o], r->v, r->w[o]);
  for (int o = 0; o < r->outputs; o++) tol[o] = fmax(DBL_MIN, fmin(tol[o], relative * size[o]));
  r->tol = tol;
  return lane->solver ? pexp_solver_accumulate(lane->solver, r) : 0;
}

void pexp_stepper_gather(const pexp_stepper* s, int row, N_Vector base, N_Vector out) {
  for (const pexp_lane* lane = s->lane; lane < s->lane + s->count; lane++) {
    N_Vector target = pexp_lane_view(lane, out);
    if (lane->block < 0 && lane > s->lane)
      pexp_vec_sum(s->kernel, 1, target, 1, lane->row[row], target);
    else if (base)
      pexp_vec_sum(s->kernel, 1, pexp_lane_view(lane, base), 1, lane->row[row], target);
    else
      pexp_vec_scale(s->kernel, 1, lane->row[row], target);
  }
}
