/* On one rank the transport is T y + source. Across ranks it is c + T (y - y_n), where c is its
 * value at the end of the last step, since a quotient is only as good as its direction is short.
 * Whatever it is, the first partition takes it away from f again. */
#include "problem/transport.h"

#include "problem/products.h"

#include <math.h>

int pexp_transport_product(void* data, N_Vector v, N_Vector Tv) {
  pexp_partition* const part = data;
  const pexp_quotient* const q = &part->quotient;
  N_Vector work = part->found->work;
  const pexp_differences central = {0, q->x, work};
  part->stats.jtimes_evals++;
  PEXP_TRY(
      pexp_quotient_times(q, &central, v, pexp_vec_safe_norm(q->kernel, v, q->weights, Tv), Tv));
  part->fault.flag = 0; /* it has left NaN, which fails the step */
  pexp_cell_product(part, v, work);
  pexp_vec_sum(q->kernel, 1, Tv, -1, work, Tv);
  return 0;
}

/* Leaves T (y - y_n) in `out`, or 0 if f refuses the quotient. */
static int change_of_transport(pexp_partition* part, N_Vector y, N_Vector out) {
  N_Vector change = NULL;
  PEXP_TRY(pexp_take(part->env, 1, &change));
  pexp_vec_sum(part->env->kernel, 1, y, -1, part->quotient.x, change);
  pexp_transport_product(part, change, out);
  pexp_give(part->env, 1, &change);
  if (!isfinite(pexp_size(part->env, out))) pexp_vec_zero(out);
  return 0;
}

static int anchored_term(pexp_problem* problem, int p, N_Vector y, pexp_place place, N_Vector out) {
  pexp_partition *const cells = problem->partition, *const transport = cells + 1;
  const pexp_kernel* const kernel = problem->env->kernel;
  const double sign = p ? 1 : -1;
  if (place == PEXP_AT_START) pexp_copy(problem->env, transport->fi_end, transport->at.fi);
  if (place == PEXP_AT_START || !cells->at.valid) {
    pexp_vec_scale(kernel, sign, transport->at.fi, out);
  } else {
    PEXP_TRY(change_of_transport(cells, y, out));
    pexp_vec_sum(kernel, sign, out, sign, transport->at.fi, out);
  }
  if (place == PEXP_AT_END && p) pexp_copy(problem->env, out, transport->fi_end);
  return 0;
}

int pexp_transport_term(pexp_problem* problem, int p, N_Vector y, pexp_place place, N_Vector out) {
  const pexp_partition* const part = &problem->partition[p];
  const pexp_found* const F = part->found;
  const double sign = p ? 1 : -1;
  if (F->across_ranks) return anchored_term(problem, p, y, place, out);
  if (F->has_source) pexp_vec_unpack(F->source, out);
  pexp_found_times(part, &F->moves, sign, y, F->has_source ? sign : 0, out);
  return 0;
}
