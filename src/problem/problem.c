#include "problem/problem.h"

#include <stdlib.h>

int pexp_problem_create(pexp_problem* problem, pexp_env* env, pexp_partitioning partitioning,
                        int n) {
  problem->env = problem->mass.env = env;
  const int room = partitioning == PEXP_SINGLE ? 2 : n;
  problem->partitioning = problem->given_partitioning = partitioning;
  problem->partition = calloc((size_t)room, sizeof *problem->partition);
  problem->found = calloc((size_t)n, sizeof *problem->found);
  if (!problem->partition || !problem->found) return pexp_no_memory(env);
  problem->count = problem->given_count = n;
  problem->room = room;
  for (int p = 0; p < room; p++)
    problem->partition[p] = (pexp_partition){.env = env,
                                             .mass = &problem->mass,
                                             .index = p,
                                             .block = partitioning == PEXP_COMPONENTS ? p : -1,
                                             .additive = partitioning == PEXP_ADDITIVE,
                                             .found = &problem->found[p < n ? p : 0]};
  return 0;
}

void pexp_problem_set_split(pexp_problem* problem, bool split) {
  if (problem->given_partitioning != PEXP_SINGLE || !problem->room) return;
  problem->partitioning = split ? PEXP_ADDITIVE : PEXP_SINGLE;
  problem->count = 1 + split;
  problem->partition[0].additive = problem->partition[1].additive = split;
}

void pexp_problem_count_work(pexp_problem* problem) {
  for (int p = 0; p < problem->count; p++) pexp_partition_count_work(&problem->partition[p]);
  if (problem->count == problem->given_count) return;
  pexp_add_stats(&problem->partition[0].stats, &problem->partition[1].stats);
  problem->partition[1].stats = (PEXPPartitionStats){0};
}

static void forget_structure(pexp_problem* problem) {
  pexp_problem_set_split(problem, false);
  for (int p = 0; p < problem->given_count; p++) pexp_found_forget(&problem->found[p]);
}

void pexp_problem_release(pexp_problem* problem) {
  forget_structure(problem);
  for (int p = 0; p < problem->room; p++) pexp_partition_release(&problem->partition[p]);
  pexp_mass_release(&problem->mass);
}

void pexp_problem_free(pexp_problem* problem) {
  pexp_problem_release(problem);
  pexp_vec_release(&problem->signs, 1);
  free(problem->partition);
  free(problem->found);
}

bool pexp_problem_is_linear(const pexp_problem* problem) {
  for (int p = 0; p < problem->given_count; p++)
    if (!problem->partition[p].given.linear || problem->partition[p].fe) return false;
  return problem->partitioning !=
         PEXP_COMPONENTS; /* a component may be linear in its own block alone */
}

static int check_solvers(pexp_problem* problem) {
  for (int p = 0; p < problem->count; p++)
    for (int q = 0; q < p && problem->partition[p].given.solver; q++)
      if (problem->partition[p].given.solver == problem->partition[q].given.solver)
        return pexp_fail(&problem->env->message, ARK_ILL_INPUT,
                         "partitions %d and %d share one SUNExpSolver", q, p);
  return 0;
}

int pexp_problem_prepare(pexp_problem* problem) {
  forget_structure(problem);
  PEXP_TRY(check_solvers(problem));
  PEXP_TRY(pexp_mass_prepare(&problem->mass));
  for (int p = 0; p < problem->count; p++) {
    problem->partition[p].at.given_up = 0;
    problem->partition[p].at.primed = false;
    PEXP_TRY(pexp_partition_attach(&problem->partition[p]));
  }
  return 0;
}
