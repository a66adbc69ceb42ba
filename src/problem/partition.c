#include "problem/partition.h"

#include "problem/products.h"

#include <sunmatrix/sunmatrix_dense.h>

/* Up to this size a matrix of quotients costs fewer calls than products would. */
enum { LARGEST_OWN_MATRIX = 32 };

static bool is_given_up(const pexp_partition* part, pexp_source source) {
  return part->given_up & 1U << source;
}

/* The user's matrix, if it can stand for the operator. */
static SUNMatrix usable_matrix(const pexp_partition* part) {
  SUNMatrix A = part->given.matrix;
  return part->env->takes_any_matrix && pexp_is_misfit(A, pexp_view(part, part->env->weights))
             ? NULL
             : A;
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

static bool provide_workspace(pexp_partition* part, N_Vector like) {
  const sunindextype n = pexp_vec_length(like);
  const bool quotients = pexp_uses_quotients(part);
  N_Vector whole = part->env->weights;
  if (part->source == PEXP_QUOTIENT_MATRIX) {
    if (!pexp_partition_matrix(part)) part->own_matrix = SUNDenseMatrix(n, n, part->env->ctx);
    if (!pexp_partition_matrix(part)) return false;
  }
  if (pexp_has_cells(part) && !pexp_cell_jacobian_open(&part->cells, part->given.blocks))
    return false;
  if (pexp_has_entries(part) && part->source != PEXP_USER_MATRIX &&
      !pexp_quotient_reserve(&part->room, like))
    return false;
  return pexp_vec_provide(like, &part->at.fi, 1) && pexp_vec_provide(like, &part->fi_end, 1) &&
         pexp_vec_provide(like, &part->work, !pexp_has_entries(part)) &&
         pexp_vec_provide(whole, &part->moved, quotients) &&
         pexp_vec_provide(whole, &part->value,
                          part->given.psetup || (quotients && part->block >= 0));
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

static void connect_solver(pexp_partition* part, SUNExpSolver S) {
  const pexp_operator_options* const given = &part->given;
  SUNExpSolSetScalingVector(S, pexp_view(part, part->env->weights));
  SUNExpSolSetATimes(S, part,
                     pexp_has_cells(part)                ? pexp_cell_product
                     : part->source == PEXP_USER_PRODUCT ? pexp_user_times
                                                         : pexp_quotient_product);
  /* Without a preconditioner an iterative solver is no faster than a polynomial. */
  SUNLinearSolver LS = given->linear_solver;
  const bool bare = LS && SUNLinSolGetType(LS) == SUNLINEARSOLVER_ITERATIVE && !given->psolve;
  pexp_stepping_offer(S, bare && !given->new_solver && !given->solver ? NULL : LS,
                      usable_matrix(part));
  if (!given->solver) SUNExpSolSetPreconditioner(S, NULL, NULL, NULL);
  if (given->psolve)
    SUNExpSolSetPreconditioner(S, part, pexp_preconditioner_setup, pexp_preconditioner_solve);
  SUNExpSolGetStats(S, &part->counted);
  part->solver = S;
}

int pexp_partition_attach(pexp_partition* part) {
  pexp_env* const env = part->env;
  const pexp_operator_options* const given = &part->given;
  N_Vector like = pexp_view(part, env->weights);
  part->source = source_of(part, like);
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
  connect_solver(part, S);
  return 0;
}

int pexp_partition_give_up_source(pexp_partition* part) {
  pexp_partition_count_work(part);
  part->given_up |= 1U << part->source;
  return pexp_partition_attach(part);
}

void pexp_partition_release(pexp_partition* part) {
  N_Vector* const slots[] = {&part->at.fi, &part->fi_end,      &part->work,        &part->moved,
                             &part->value, &part->kept.inside, &part->kept.weights};
  for (size_t i = 0; i < sizeof slots / sizeof *slots; i++) pexp_vec_release(slots[i], 1);
  pexp_quotient_release(&part->room);
  pexp_cell_jacobian_free(&part->cells);
  SUNExpSolFree(part->own_solver);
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
