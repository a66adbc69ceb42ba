#include "step/workspace.h"

#include "method/balance.h"
#include "problem/forms.h"
#include "problem/vouching.h"
#include "step/kind.h"
#include "step/selection.h"

void pexp_release_workspace(pexp_step* m) {
  pexp_interpolant_close(&m->interpolant);
  pexp_stepper_release(&m->stepper);
  pexp_problem_release(&m->problem);
  pexp_vec_release(&m->y_old, 1);
  pexp_vec_release(&m->returned, 1);
  m->ready = false;
}

void pexp_count_work(pexp_step* m) {
  if (m->ready) pexp_problem_count_work(&m->problem);
}

static bool may_use_rodas(const pexp_step* m) {
  return m->methods.named_rodas || (m->problem.count == 1 && !m->methods.named);
}

static int prepare_stepper(pexp_step* m) {
  int stages = 0;
  bool rosenbrock = false;
  for (pexp_role role = 0; role < PEXP_ROLES; role++) {
    const pexp_scheme* const scheme = m->methods.scheme[role];
    if (m->methods.in_use[role] && scheme->stages > stages) stages = scheme->stages;
    rosenbrock |= m->methods.in_use[role] && scheme->table.rosenbrock;
  }
  return pexp_stepper_prepare(&m->stepper, stages, rosenbrock || may_use_rodas(m));
}

/* The most that are on loan at once: a window or an arc, its anchor, f at the nodes, and the
 * workspace of a sample and perhaps of the mass function. */
static int temporaries(const pexp_step* m) {
  const int anchor = m->problem.partitioning == PEXP_ADDITIVE ? m->problem.count : 1;
  return PEXP_WINDOW_NODES + anchor + PEXP_MOST_NODES + PEXP_PROBE_ROOM +
         (m->problem.mass.given.matrix ? 3 : 0);
}

static int prepare_methods(pexp_step* m) {
  if (!pexp_pool_reserve(&m->env.pool, temporaries(m))) return pexp_no_memory(&m->env);
  PEXP_TRY(pexp_select_methods(m));
  return prepare_stepper(m);
}

/* Every vector that outlasts the workspace is made anew, or marked. */
static int adopt_repertoire(pexp_step* m) {
  if (!pexp_vec_is_marked(m->y) && !pexp_vec_has_own_norm(m->y)) return 0;
  pexp_repertoire repertoire = PEXP_ALL_OPERATIONS;
  PEXP_TRY(pexp_find_repertoire(&m->problem, &repertoire));
  if (repertoire == pexp_vec_repertoire(m->env.weights)) return 0;
  N_Vector kept[] = {m->y, m->tolerances.abstol_vector, m->problem.signs};
  pexp_release_workspace(m);
  for (size_t i = 0; i < sizeof kept / sizeof(N_Vector); i++)
    if (kept[i]) pexp_vec_mark(kept[i], repertoire);
  return pexp_env_reshape(&m->env, m->y);
}

/* A search that has been paid for once must be earned anew. */
static void restart_search(pexp_step* m, int p) {
  pexp_structure_policy* const state = &m->policies.structure[p];
  const PEXPPartitionStats* const stats = &m->problem.partition[p].stats;
  *state = (pexp_structure_policy){
      .economy = state->economy,
      .closed = state->economy >= PEXP_NO_STRUCTURE,
      .calls = m->problem.found[p].calls ? pexp_calls_of_operator(stats) : 0};
}

/* One who names the method or the solver, or fixes the steps of our own, may have chosen the
 * operator to suit them. */
pexp_economy pexp_last_economy(const pexp_step* m, int p) {
  const pexp_partition* const part = &m->problem.partition[p];
  if (part->given.solver || part->given.new_solver) return PEXP_NO_STRUCTURE;
  if (m->methods.named_rodas) return PEXP_SHORT_BASIS;
  return m->methods.named || !(pexp_is_adaptive(m) || m->env.swapped) ? PEXP_NO_SOLVES
                                                                      : PEXP_NO_ENTRIES;
}

static int keep_economy(pexp_step* m, int p) {
  pexp_partition* const part = &m->problem.partition[p];
  const pexp_economy level = m->policies.structure[p].economy;
  if (!level || !part->solver) return 0;
  while (level >= PEXP_NO_ENTRIES && pexp_has_entries(part))
    PEXP_TRY(pexp_partition_give_up_source(part));
  if (level >= PEXP_NO_ENTRIES) pexp_quotient_release(&part->room);
  if (level >= PEXP_SHORT_BASIS && part->solver == part->own_solver)
    pexp_stepping_economise(part->solver, level >= PEXP_NO_SOLVES);
  pexp_start_tally(m); /* the solver is new */
  return 0;
}

static int prepare_locally(pexp_step* m) {
  PEXP_TRY(adopt_repertoire(m));
  if (m->tolerances.abstol_vector)
    PEXP_TRY(pexp_check_state(&m->env, m->tolerances.abstol_vector, "the vector of tolerances"));
  if (!pexp_vec_provide(m->y, &m->y_old, 1) || !pexp_vec_provide(m->y, &m->returned, 1))
    return pexp_no_memory(&m->env);
  for (int p = 0; p < m->problem.given_count; p++) restart_search(m, p);
  m->problem.partition->given.must_solve = m->methods.named_rodas;
  PEXP_TRY(pexp_problem_prepare(&m->problem));
  for (int p = 0; p < m->problem.given_count; p++) PEXP_TRY(keep_economy(m, p));
  return prepare_methods(m);
}

/* A short basis. Cells take their blocks, and factors or a copy with indices, and two vectors for
 * quotients. */
static int optional_vectors(const pexp_partition* part) {
  const int cell = (int)(pexp_is_found(part) ? part->found->layout.size : part->given.blocks.size);
  return PEXP_SHORTEST_BASIS + 1 + (pexp_has_cells(part) ? 4 * cell + 2 : 0);
}

/* With nothing left to give up a run must try its luck, unless a failure would show only as NaN. */
static bool lacks_headroom(const pexp_step* m) {
  const bool has_choice = m->policies.structure->economy < pexp_last_economy(m, 0);
  if (!(has_choice ? pexp_vec_needs_headroom(m->y) : pexp_vec_is_foreign(m->y))) return false;
  int vectors = 0;
  for (int p = 0; p < m->problem.count; p++) {
    const pexp_partition* const part = &m->problem.partition[p];
    vectors += PEXP_LATE_VECTORS + (has_choice && part->solver ? optional_vectors(part) : 0);
  }
  return !pexp_vec_has_room(m->y, vectors);
}

int pexp_check_headroom(pexp_step* m) {
  return pexp_agree(&m->env, lacks_headroom(m)) ? pexp_no_memory(&m->env) : 0;
}

static int finish(pexp_step* m, int flag) {
  if (pexp_agree(&m->env, flag || lacks_headroom(m))) return flag ? flag : pexp_no_memory(&m->env);
  m->stepper.concurrent = m->allow_concurrency && m->problem.given_count > 1 &&
                          !m->problem.mass.given.solver && !m->env.distributed;
  m->ready = true;
  m->reserved = false;
  return 0;
}

int pexp_prepare(pexp_step* m) { return m->ready ? 0 : finish(m, prepare_locally(m)); }

int pexp_reform(pexp_step* m, int p, pexp_form form) {
  m->ready = false;
  pexp_balance_forget(&m->stepper);
  const int flag = pexp_problem_reform(&m->problem, p, form);
  return finish(m, flag ? flag : prepare_methods(m));
}
