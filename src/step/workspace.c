/* The vectors and solvers that stepping needs, made to suit the options before the first step. */
#include "step/state.h"

static void release_partition(pexp_partition* part) {
  pexp_lane* const lane = part->lane;
  N_Vector* const slots[] = {&lane->f,       &lane->f_end, &lane->rate,
                             &lane->product, &part->work,  &part->fi_start,
                             &part->fi_end,  &part->moved, &part->value};
  for (size_t i = 0; i < sizeof slots / sizeof *slots; i++) pexp_vec_release(slots[i], 1);
  pexp_vec_release(lane->row, PEXP_ROWS);
  pexp_buffer_free(&part->flat);
  SUNExpSolFree(part->own_solver);
  if (part->own_matrix) SUNMatDestroy(part->own_matrix);
  part->own_solver = lane->solver = NULL;
  part->own_matrix = NULL;
}

void pexp_release_workspace(pexp_step* m) {
  for (int p = 0; p < m->stepper.count; p++) release_partition(&m->partition[p]);
  pexp_vec_release(&m->y_old, 1);
  pexp_vec_release(&m->returned, 1);
  pexp_vec_release(m->scratch, 2);
  pexp_vec_release(m->dense.node, PEXP_WINDOW_NODES);
  pexp_mass_release(&m->mass);
  m->ready = false;
}

void pexp_rewind(pexp_step* m) {
  if (m->t_returned != m->t) {
    pexp_vec_scale(m->stepper.kernel, 1, m->returned, m->y);
    m->t = m->t_returned;
  }
  m->end_slope_valid = false;
  pexp_dense_restart(m, false);
}

void pexp_unsettle(pexp_step* m) {
  pexp_rewind(m);
  m->ready = false;
}

void pexp_count_solver_work(pexp_partition* part) {
  SUNExpStats now, *const sum = &part->stats.phi, *const before = &part->counted;
  if (!part->lane->solver) return;
  SUNExpSolGetStats(part->lane->solver, &now);
  sum->solves += now.solves - before->solves;
  sum->setups += now.setups - before->setups;
  sum->products += now.products - before->products;
  sum->substeps += now.substeps - before->substeps;
  sum->linear_setups += now.linear_setups - before->linear_setups;
  sum->linear_solves += now.linear_solves - before->linear_solves;
  sum->linear_iters += now.linear_iters - before->linear_iters;
  sum->linear_fails += now.linear_fails - before->linear_fails;
  sum->retries += now.retries - before->retries;
  *before = now;
  part->solver_name = SUNExpSolLastMethod(part->lane->solver);
}

static bool provide_lane(const pexp_step* m, pexp_lane* lane) {
  N_Vector like = pexp_lane_view(lane, m->y);
  const int general = m->schemes[0]->stages;
  const int second = m->may_use_rosenbrock || m->contest.open ? m->schemes[1]->stages : 0;
  const bool needs_rate = m->may_use_rosenbrock || m->schemes[0]->table.rosenbrock;
  return pexp_vec_provide(like, &lane->f, 1) && pexp_vec_provide(like, &lane->f_end, 1) &&
         pexp_vec_provide(like, &lane->product, 1) &&
         pexp_vec_provide(like, &lane->rate, needs_rate) &&
         pexp_vec_provide(like, lane->row + 1, (general > second ? general : second) - 1) &&
         pexp_vec_provide(like, lane->row + PEXP_SOLUTION, 2);
}

static int check_sizes(pexp_step* m) {
  if (m->abstol_vector) PEXP_TRY(pexp_check_state(m, m->abstol_vector, "the vector of tolerances"));
  for (int p = 0; p < m->stepper.count; p++)
    for (int q = 0; q < p; q++)
      if (m->partition[p].user_solver && m->partition[p].user_solver == m->partition[q].user_solver)
        return pexp_fail(&m->message, ARK_ILL_INPUT, "partitions %d and %d share one SUNExpSolver",
                         q, p);
  return 0;
}

static int prepare_locally(pexp_step* m) {
  PEXP_TRY(check_sizes(m));
  if (!pexp_vec_provide(m->y, &m->y_old, 1) || !pexp_vec_provide(m->y, &m->returned, 1) ||
      !pexp_vec_provide(m->y, m->scratch, 2) ||
      !pexp_vec_provide(m->y, m->dense.node, PEXP_WINDOW_NODES))
    return pexp_no_memory(m);
  PEXP_TRY(pexp_mass_prepare(m));
  for (int p = 0; p < m->stepper.count; p++) PEXP_TRY(pexp_attach_operator(&m->partition[p]));
  PEXP_TRY(pexp_choose_method(m));
  for (int p = 0; p < m->stepper.count; p++)
    if (!provide_lane(m, &m->stepper.lane[p])) return pexp_no_memory(m);
  return 0;
}

int pexp_prepare(pexp_step* m) {
  if (m->ready) return 0;
  const int flag = prepare_locally(m);
  if (pexp_agree(m, flag)) return flag ? flag : pexp_no_memory(m);
  m->stepper.concurrent =
      m->allow_concurrency && m->stepper.count > 1 && !m->mass.solver && !pexp_is_distributed(m->y);
  m->ready = true;
  m->reserved = false;
  m->sprint = (pexp_sprint_state){0};
  return 0;
}
