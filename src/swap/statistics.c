/* SUNDIALS' statistics from PEXPStep's. Programs divide by their counts of iterations and set-ups,
 * so each stands for work that every exponential step does. */
#include "swap/swap.h"

int pexp_swap_give(pexp_step* m, const char* function, long* place, long count) {
  if (!place) return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the place for a result is NULL");
  *place = count;
  return 0;
}

int pexp_swap_give_pair(pexp_step* m, const char* function, long* first_place, long first,
                        long* second_place, long second) {
  PEXP_TRY(pexp_swap_give(m, function, first_place, first));
  return pexp_swap_give(m, function, second_place, second);
}

static PEXPPartitionStats total(pexp_step* m) {
  PEXPPartitionStats stats;
  pexp_count_work(m); /* a monitor asks in the middle of Evolve */
  PEXPStepGetPartitionStats(m, -1, &stats);
  return stats;
}

int pexp_swap_order(const pexp_step* m) {
  const int most = pexp_swap_of(m)->most_order;
  return most && most < m->methods.last_order ? most : m->methods.last_order;
}

double pexp_swap_gamma(const pexp_step* m) {
  const double gamma = m->problem.partition->at.gamma;
  return gamma != 0 ? gamma : m->shown.last_h;
}

N_Vector pexp_swap_state(pexp_step* m) {
  N_Vector state = NULL;
  PEXPStepGetCurrentState(m, &state);
  return m->evolving || m->clock.t_returned == m->clock.t ? state : m->returned;
}

double pexp_swap_direction(const pexp_step* m) {
  const pexp_limits* const limits = &m->controller.limits;
  if (m->clock.direction != 0) return m->clock.direction;
  return limits->fixed > 0 ? limits->fixed_direction : (limits->first > 0) - (limits->first < 0);
}

static void overwrite_band(const pexp_csr* A, pexp_banded band) {
  for (int32_t i = 0; i < A->n; i++)
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      const ptrdiff_t j = A->column[e];
      if (i - j <= band.lower && j - i <= band.upper)
        band.origin[i + j * band.stride] = A->value[e];
    }
}

int pexp_swap_jacobian(pexp_step* m, SUNMatrix* J) {
  const pexp_partition* const part = m->problem.partition;
  PEXP_TRY(PEXPStepGetJac(m, J));
  if (!*J || !pexp_is_found(part) || part->found->across_ranks || !pexp_matrix_readable(*J) ||
      pexp_is_misfit(*J, m->y))
    return 0;
  if (pexp_has_sparse_matrix(part)) pexp_matrix_overwrite(&part->found->jacobian, *J);
  if (pexp_quotient_fills(*J)) overwrite_band(&part->found->jacobian, pexp_matrix_banded(*J));
  return 0;
}

long pexp_swap_linear_setups(pexp_step* m) {
  const SUNExpStats phi = total(m).phi;
  return phi.setups + phi.linear_setups;
}

long pexp_swap_linear_iterations(pexp_step* m) {
  const SUNExpStats phi = total(m).phi;
  return phi.solves + phi.products + phi.linear_iters;
}

int pexp_swap_rhs_evals(pexp_step* m, const char* function, int partition, long* count) {
  const bool one_function = pexp_swap_of(m)->package != PEXP_ARKSTEP;
  const PEXPPartitionStats stats = total(m);
  if (partition > (one_function ? 0 : 1))
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "there is no right-hand side %d", partition);
  return pexp_swap_give(m, function, count,
                        partition < 0 || one_function ? stats.fe_evals + stats.fi_evals
                        : partition == 0              ? stats.fe_evals
                                                      : stats.fi_evals);
}

int pexp_swap_ark_stats(pexp_step* m, long* exp_steps, long* acc_steps, long* attempts,
                        long* fe_evals, long* fi_evals, long* setups, long* error_fails) {
  PEXP_TRY(PEXPStepGetTimestepperStats(m, exp_steps, acc_steps, attempts, fe_evals, fi_evals,
                                       setups, error_fails));
  *setups = pexp_swap_linear_setups(m);
  return 0;
}

int pexp_swap_cvode_stats(pexp_step* m, long* steps, long* evals, long* setups, long* error_fails,
                          int* last_order, int* order, double* first_h, double* last_h,
                          double* next_h, double* t) {
  const char* const function = "CVodeGetIntegratorStats";
  PEXP_TRY(PEXPStepGetStepStats(m, steps, first_h, last_h, next_h, t));
  PEXP_TRY(pexp_swap_rhs_evals(m, function, -1, evals));
  PEXP_TRY(pexp_swap_give_pair(m, function, setups, pexp_swap_linear_setups(m), error_fails,
                               m->count.error_fails));
  if (!last_order || !order)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the place for a result is NULL");
  *last_order = *order = pexp_swap_order(m);
  return 0;
}

int pexp_swap_linear_stats(pexp_step* m, long* jac_evals, long* dq_evals, long* iterations,
                           long* fails, long* prec_evals, long* prec_solves, long* jtimes_setups,
                           long* jtimes_evals) {
  const char* const function = "CVodeGetLinSolveStats";
  const PEXPPartitionStats s = total(m);
  PEXP_TRY(pexp_swap_give_pair(m, function, jac_evals, s.jac_evals, dq_evals, s.dq_evals));
  PEXP_TRY(pexp_swap_give_pair(m, function, iterations, pexp_swap_linear_iterations(m), fails,
                               s.phi.linear_fails));
  PEXP_TRY(pexp_swap_give_pair(m, function, prec_evals, s.prec_evals, prec_solves, s.prec_solves));
  return pexp_swap_give_pair(m, function, jtimes_setups, s.jtimes_setups, jtimes_evals,
                             s.jtimes_evals);
}

int pexp_swap_system_data(pexp_step* m, const char* function, double* t, N_Vector* predicted,
                          N_Vector* state, N_Vector* f, double* gamma, double* factor,
                          N_Vector* known, void** user_data) {
  if (!t || !predicted || !state || !f || !gamma || !known || !user_data)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the place for a result is NULL");
  PEXPStepGetCurrentTime(m, t);
  PEXPStepGetCurrentState(m, state);
  *predicted = *known = m->y;
  *f = m->problem.partition->at.fi;
  *gamma = pexp_swap_gamma(m);
  *user_data = m->env.user_data;
  if (factor) *factor = 1;
  return 0;
}
