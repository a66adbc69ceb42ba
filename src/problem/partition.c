#include "problem/partition.h"

#include "problem/own_solver.h"
#include "problem/products.h"

#include <math.h>
#include <string.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

/* Up to this size a matrix of quotients costs fewer calls than products would. */
enum { LARGEST_OWN_MATRIX = 32 };
/* Up to this size the factors of any grid cost less than the iterations of the rational method. */
enum { LARGEST_FACTORED = 20000 };

static bool is_given_up(const pexp_partition* part, pexp_source source) {
  return part->at.given_up & 1U << source;
}

/* The user's matrix, if it can stand for the operator. */
static SUNMatrix usable_matrix(const pexp_partition* part) {
  SUNMatrix A = part->given.matrix;
  return part->env->swapped && pexp_is_misfit(A, pexp_view(part, part->env->weights)) ? NULL : A;
}

bool pexp_has_sparse_matrix(const pexp_partition* part) {
  SUNMatrix A = part->given.matrix;
  return A && pexp_matrix_readable(A) && SUNMatGetID(A) == SUNMATRIX_SPARSE &&
         !pexp_is_misfit(A, pexp_view(part, part->env->weights)) &&
         SM_INDEXPTRS_S(A)[SM_NP_S(A)] > 0;
}

bool pexp_names_pattern(const pexp_partition* part) {
  const pexp_operator_options* const given = &part->given;
  return pexp_has_sparse_matrix(part) && !given->jac && !given->linsys && !given->plain_linsys &&
         !given->jtimes;
}

double pexp_partition_band_width(const pexp_partition* part) {
  SUNMatrix A = usable_matrix(part);
  const double n = (double)pexp_vec_length(pexp_view(part, part->env->weights));
  if (!A || !pexp_quotient_fills(A)) return n;
  return fmin(n, (double)(pexp_matrix_banded(A).lower + pexp_matrix_banded(A).upper + 1));
}

static pexp_source source_of_form(const pexp_partition* part) {
  const pexp_form form = part->found->form;
  if (form == PEXP_AS_GIVEN) return part->given_source;
  if (pexp_is_found_transport(part) && part->found->across_ranks) return PEXP_FOUND_PRODUCT;
  if (form == PEXP_CONSTANT || pexp_is_found_transport(part)) return PEXP_FOUND_CONSTANT;
  return form == PEXP_WHOLE ? PEXP_FOUND_MATRIX : PEXP_QUOTIENT_CELLS;
}

static pexp_source source_of(const pexp_partition* part, N_Vector like) {
  const pexp_operator_options* const given = &part->given;
  if (given->is_explicit || !part->fi) return PEXP_NO_OPERATOR;
  const bool forms_system = given->linsys || given->plain_linsys;
  SUNMatrix A = usable_matrix(part);
  const bool readable = A && pexp_matrix_readable(A);
  /* Newton's method can use a matrix that has no product. Quotients stand in for it here. */
  const bool multiplies = readable || (A && A->ops->matvec);
  if (((given->jac && multiplies) || (forms_system && readable)) &&
      !is_given_up(part, PEXP_USER_MATRIX))
    return PEXP_USER_MATRIX;
  const pexp_source cells = given->block_jac ? PEXP_USER_CELLS : PEXP_QUOTIENT_CELLS;
  if (given->blocks.size && !is_given_up(part, cells)) return cells;
  if (given->jtimes && !is_given_up(part, PEXP_USER_PRODUCT)) return PEXP_USER_PRODUCT;
  const bool fills = A && pexp_quotient_fills(A);
  const bool small = pexp_vec_length(like) <= LARGEST_OWN_MATRIX && !given->solver;
  return pexp_vec_packable(like) && (fills || small) && !is_given_up(part, PEXP_QUOTIENT_MATRIX)
             ? PEXP_QUOTIENT_MATRIX
             : PEXP_QUOTIENT_PRODUCT;
}

SUNMatrix pexp_partition_matrix(const pexp_partition* part) {
  SUNMatrix given = usable_matrix(part);
  if (part->source == PEXP_USER_MATRIX) return given;
  if (part->source != PEXP_QUOTIENT_MATRIX) return NULL;
  return given && pexp_quotient_fills(given) ? given : part->own_matrix;
}

bool pexp_partition_provide_for_quotients(pexp_partition* part) {
  N_Vector whole = part->env->weights;
  return pexp_vec_provide(whole, &part->moved, 1) &&
         pexp_vec_provide(whole, &part->value, part->block >= 0) &&
         pexp_quotient_reserve(&part->room, pexp_view(part, whole));
}

static bool reads_what_f_left(const pexp_partition* part) {
  return part->env->swapped &&
         (part->source == PEXP_USER_MATRIX || part->source == PEXP_USER_PRODUCT);
}

static bool provide_workspace(pexp_partition* part, N_Vector like) {
  const sunindextype n = pexp_vec_length(like);
  const bool quotients = pexp_uses_quotients(part);
  N_Vector whole = part->env->weights;
  if (part->source == PEXP_QUOTIENT_MATRIX) {
    if (!pexp_partition_matrix(part)) part->own_matrix = SUNDenseMatrix(n, n, part->env->ctx);
    if (!pexp_partition_matrix(part)) return false;
  }
  if (pexp_has_cells(part) &&
      !pexp_cell_jacobian_open(&part->cells,
                               pexp_is_found(part) ? part->found->layout : part->given.blocks))
    return false;
  if (pexp_has_entries(part) && part->source != PEXP_USER_MATRIX &&
      !pexp_quotient_reserve(&part->room, like))
    return false;
  return pexp_vec_provide(like, &part->at.fi, 1) && pexp_vec_provide(like, &part->fi_end, 1) &&
         pexp_vec_provide(like, &part->work, !pexp_has_entries(part)) &&
         pexp_vec_provide(whole, &part->moved, quotients || part->env->calls.drops_writes) &&
         pexp_vec_provide(whole, &part->value,
                          part->given.psetup || pexp_has_own_solver(part) ||
                              reads_what_f_left(part) || (quotients && part->block >= 0));
}

static int check_matrix(pexp_partition* part, N_Vector like) {
  const pexp_operator_options* const given = &part->given;
  pexp_message* const message = &part->env->message;
  if (given->block_jac && !given->blocks.size)
    return pexp_fail(message, ARK_ILL_INPUT, "a BlockJacFn is set, but no blocks are");
  if (given->blocks.size) PEXP_TRY(pexp_check_cell_layout(part->env, given->blocks, like));
  if (given->jac && !given->matrix && !given->jtimes && !given->linear_solver)
    return pexp_fail(message, ARK_ILL_INPUT, "a JacFn is set, but its matrix is NULL");
  return pexp_check_matrix(part->env, given->matrix, given->linear_solver, like);
}

static bool connect_solver(pexp_partition* part, SUNExpSolver S) {
  const pexp_operator_options* const given = &part->given;
  SUNExpSolSetScalingVector(S, pexp_view(part, part->env->weights));
  SUNExpSolSetATimes(S, part,
                     pexp_has_cells(part)                ? pexp_cell_product
                     : part->source == PEXP_USER_PRODUCT ? pexp_user_times
                                                         : pexp_quotient_product);
  /* Without a preconditioner an iterative solver is no faster than a polynomial, unless that would
   * invert a mass matrix. */
  SUNLinearSolver LS = given->linear_solver;
  const bool bare = LS && SUNLinSolGetType(LS) == SUNLINEARSOLVER_ITERATIVE && !given->psolve &&
                    !part->mass->given.solver && !given->must_solve;
  const bool own = pexp_has_own_solver(part);
  /* The user's solver is for the whole Jacobian, and beats our own factors only where those are
   * large. */
  const bool serves =
      !pexp_is_found(part) || (part->source == PEXP_FOUND_MATRIX && (given->psolve || own) &&
                               part->found->constants.n > LARGEST_FACTORED);
  pexp_stepping_offer(S, !serves || (bare && !given->new_solver && !given->solver) ? NULL : LS,
                      pexp_is_found(part) ? NULL : usable_matrix(part));
  if (!given->solver) SUNExpSolSetPreconditioner(S, NULL, NULL, NULL);
  if (given->psolve)
    SUNExpSolSetPreconditioner(S, part, pexp_preconditioner_setup, pexp_preconditioner_solve);
  SUNExpSolGetStats(S, &part->counted);
  part->solver = S;
  return !(own && serves) || pexp_offer_own_solver(part, S);
}

int pexp_partition_attach(pexp_partition* part) {
  pexp_env* const env = part->env;
  const pexp_operator_options* const given = &part->given;
  N_Vector like = pexp_view(part, env->weights);
  part->given_source = source_of(part, like);
  part->source = source_of_form(part);
  part->solver = NULL;
  part->at.valid = false;
  part->at.nan_steps = 0;
  if (part->source == PEXP_NO_OPERATOR) return 0;
  PEXP_TRY(check_matrix(part, like));
  if (!given->solver && !part->own_solver)
    part->own_solver = (given->new_solver ? given->new_solver : SUNExpSol_Auto)(like, env->ctx);
  SUNExpSolver S = given->solver ? given->solver : part->own_solver;
  if (!S || !provide_workspace(part, like)) return pexp_no_memory(env);
  const int flag = pexp_stepping_bind(S, like);
  if (flag)
    return pexp_fail(&env->message, flag == SUNEXP_MEM_FAIL ? ARK_MEM_FAIL : ARK_ILL_INPUT,
                     "the SUNExpSolver of partition %d: %s", part->index, SUNExpSolLastMessage(S));
  const double rounding_of_quotients = 1e-11;
  pexp_stepping_set_least_slack(S, pexp_is_found(part) ? rounding_of_quotients : 0);
  return connect_solver(part, S) ? 0 : pexp_no_memory(env);
}

int pexp_partition_give_up_source(pexp_partition* part) {
  pexp_partition_count_work(part);
  part->at.given_up |= 1U << part->source;
  return pexp_partition_attach(part);
}

void pexp_partition_release(pexp_partition* part) {
  N_Vector* const slots[] = {&part->at.fi, &part->fi_end,      &part->work,        &part->moved,
                             &part->value, &part->kept.inside, &part->kept.weights};
  for (size_t i = 0; i < sizeof slots / sizeof *slots; i++) pexp_vec_release(slots[i], 1);
  pexp_quotient_release(&part->room);
  pexp_cell_jacobian_free(&part->cells);
  SUNExpSolFree(part->own_solver);
  if (part->own.outer) SUNLinSolFree(part->own.outer);
  part->own.outer = NULL;
  if (part->own_matrix) SUNMatDestroy(part->own_matrix);
  part->own_solver = part->solver = NULL;
  part->own_matrix = NULL;
}

void pexp_partition_count_work(pexp_partition* part) {
  SUNExpStats now, *const sum = &part->stats.phi, *const before = &part->counted;
  if (!part->solver) return;
  SUNExpSolGetStats(part->solver, &now);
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
  part->solver_name = SUNExpSolLastMethod(part->solver);
}

void pexp_add_stats(PEXPPartitionStats* sum, const PEXPPartitionStats* part) {
  enum { FIELDS = sizeof *sum / sizeof(long) }; /* all of them are counters */
  long a[FIELDS], b[FIELDS];
  memcpy(a, sum, sizeof a);
  memcpy(b, part, sizeof b);
  for (int i = 0; i < FIELDS; i++) a[i] += b[i];
  memcpy(sum, a, sizeof a);
}
