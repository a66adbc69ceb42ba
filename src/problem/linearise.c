#include "problem/linearise.h"

#include "problem/own_solver.h"
#include "problem/products.h"
#include "problem/quotient_setup.h"

/* A system formed with a huge gamma is -gamma J to rounding, and the scaling is exact. */
static int recover_from_system(pexp_partition* part, const N_Vector* tmp) {
  const double gamma = 0x1p200;
  const int returned = pexp_call_linsys(part, gamma, false, tmp);
  if (!returned) pexp_matrix_scale(part->given.matrix, -1 / gamma);
  return returned;
}

static int fill_by_user(pexp_partition* part, const N_Vector* tmp) {
  const pexp_linearisation* const at = &part->at;
  SUNMatrix J = part->given.matrix;
  /* As in SUNDIALS: a program with any other solver may rely on the entries or the pattern staying.
   */
  const bool direct = !part->given.matrix_came_with_solver || !part->given.linear_solver ||
                      pexp_linear_is_direct(part->given.linear_solver);
  if (part->env->swapped) PEXP_TRY(pexp_solver_flag(part, pexp_refresh_user_data(part)));
  if (J->ops->zero && part->given.jac && direct) SUNMatZero(J);
  const int returned =
      part->given.jac
          ? part->given.jac(at->t, at->y, at->fi, J, part->env->user_data, tmp[0], tmp[1], tmp[2])
          : recover_from_system(part, tmp);
  return pexp_callback_flag(part->env, "the Jacobian function", returned, ARK_LSETUP_FAIL,
                            PEXP_RETRY(ARK_CONV_FAILURE));
}

/* The quotients are those of f less the product with `known`, unless that is NULL. */
static int fill_by_quotients(pexp_partition* part, N_Vector signs, const N_Vector* tmp,
                             const pexp_sliced* known, pexp_columns J) {
  pexp_quotient* const q = &part->quotient;
  int told = pexp_refresh_base(part);
  part->kept.subtracted = known;
  if (!told)
    told = pexp_note_quotient(
        part, pexp_quotient_fill(q, signs ? pexp_view(part, signs) : NULL, tmp, &part->room, &J));
  part->kept.subtracted = NULL;
  return pexp_solver_flag(part, told);
}

int pexp_refresh_found(pexp_partition* part, N_Vector signs, const N_Vector* tmp) {
  const pexp_found* const F = part->found;
  part->quotient.rough = false;
  if (F->varying)
    PEXP_TRY(fill_by_quotients(part, signs, tmp, F->subtracts ? &F->constant_part : NULL,
                               pexp_found_columns(F)));
  if (F->varying && !F->subtracts) pexp_found_level(F);
  if (pexp_names_pattern(part)) pexp_matrix_overwrite(&F->jacobian, part->given.matrix);
  return 0;
}

static int fill_cells_by_quotients(pexp_partition* part, N_Vector signs, const N_Vector* tmp) {
  pexp_cell_jacobian* const J = &part->cells;
  const pexp_found* const F = part->found;
  const pexp_sliced* const transport = pexp_is_found(part) && !F->across_ranks ? &F->moves : NULL;
  part->kept.subtracted = transport;
  const int returned = !J->shaped || J->doubted
                           ? pexp_cell_jacobian_learn(J, &part->quotient, tmp, &part->room.copies)
                           : 0;
  part->kept.subtracted = NULL;
  PEXP_TRY(pexp_solver_flag(part, pexp_note_quotient(part, returned)));
  if (!pexp_cell_jacobian_shape(J, part->env->kernel, tmp[0])) return pexp_no_memory(part->env);
  if (pexp_is_found(part) && F->across_ranks) {
    pexp_uniform_steps(&part->quotient, F->layout, &part->room.copies, F->work);
    part->quotient.steps = F->work;
    part->quotient.first_order = F->form != PEXP_SPLIT; /* where an error in R is one in T */
  }
  return fill_by_quotients(part, signs, tmp, transport, pexp_cell_columns(J));
}

static int fill_cells_by_user(pexp_partition* part) {
  pexp_env* const env = part->env;
  N_Vector y = pexp_view(part, part->at.y);
  pexp_cell_call call = {part->given.block_jac, env->user_data, part->at.t,
                         .y = pexp_local_open(&part->room.copies, 0, y)};
  if (!pexp_cell_jacobian_call(&part->cells, env->kernel, y, &call)) return pexp_no_memory(env);
  if (call.mended)
    PEXP_TRACE(&env->trace, "jacobian", "entries are left out, because they are not finite");
  return pexp_callback_flag(env, "the block Jacobian function", call.returned, ARK_LSETUP_FAIL,
                            PEXP_RETRY(ARK_CONV_FAILURE));
}

static int fill_matrix(pexp_partition* part, const pexp_point* point, const N_Vector* tmp) {
  part->stats.jac_evals++;
  part->at.matrix_time = point->t;
  part->at.matrix_step = point->steps;
  part->at.matrix_failures = point->failures;
  switch (part->source) {
  case PEXP_FOUND_CONSTANT: return 0;
  case PEXP_FOUND_MATRIX: return pexp_refresh_found(part, point->signs, tmp);
  case PEXP_USER_MATRIX: return fill_by_user(part, tmp);
  case PEXP_USER_CELLS: return fill_cells_by_user(part);
  case PEXP_QUOTIENT_CELLS: return fill_cells_by_quotients(part, point->signs, tmp);
  default:
    return fill_by_quotients(
        part, point->signs, tmp, NULL,
        (pexp_columns){.band = pexp_matrix_banded(pexp_partition_matrix(part))});
  }
}

static int set_up_products(pexp_partition* part) {
  if (part->source != PEXP_USER_PRODUCT) return 0;
  return pexp_solver_flag(part, pexp_set_up_user_times(part));
}

/* SUNDIALS sets up the linear solver and applies its preconditioner before it asks for any product,
 * and programs make there what their products, or they themselves, read later. */
static int prime_solver(pexp_partition* part, double h, const N_Vector* tmp) {
  const pexp_operator_options* const given = &part->given;
  if (!part->env->swapped || part->at.primed) return 0;
  const double size = pexp_partition_norm(part, part->at.fi);
  int told = pexp_preconditioner_setup(part, h, SUNTRUE);
  if (!told && part->source == PEXP_USER_PRODUCT) told = pexp_set_up_own_system(part, h, tmp);
  if (!told && given->psolve && size > 0) {
    pexp_copy(part->env, part->at.fi, tmp[0]);
    pexp_vec_zero(tmp[1]);
    if (pexp_preconditioner_solve(part, tmp[0], tmp[1], size, SUN_PREC_LEFT) > 0)
      part->fault.flag = 0; /* nothing needs the result */
  }
  part->at.primed = !told;
  return pexp_solver_flag(part, told);
}

static int offer(pexp_partition* part) {
  const pexp_entries entries = {pexp_partition_matrix(part),
                                pexp_has_cells(part) ? &part->cells.cells : NULL,
                                part->source == PEXP_FOUND_CONSTANT ? &part->found->steady
                                : part->source == PEXP_FOUND_MATRIX ? &part->found->jacobian
                                                                    : NULL,
                                part->source == PEXP_FOUND_MATRIX && part->found->varying};
  return pexp_stepping_setup(part->solver, entries,
                             part->mass->given.solver ? &part->mass_view : NULL, part->at.valid);
}

/* A Jacobian may be infinite at the edge of f's domain, where Newton's method would never ask for
 * it. NaN that outlasts the first steps away from there is a fault. */
static int offer_finite_entries(pexp_partition* part) {
  const int most_nan_steps = 3;
  SUNMatrix J = pexp_partition_matrix(part);
  const int flag = offer(part);
  part->at.mended = flag == SUNEXP_NOT_FINITE && J && pexp_matrix_readable(J) &&
                    !part->given.linear && part->at.nan_steps < most_nan_steps;
  if (!flag) part->at.nan_steps = 0;
  if (!part->at.mended) return flag;
  part->at.nan_steps += pexp_matrix_drop_non_finite(J);
  PEXP_TRACE(&part->env->trace, "jacobian", "entries are left out, because they are not finite");
  return offer(part);
}

static int hand_over(pexp_partition* part) {
  const pexp_mass_matrix* const mass = part->mass;
  part->mass_view = (pexp_mass){part,
                                pexp_mass_view_times,
                                pexp_mass_view_solve,
                                mass->has_entries ? &mass->entries : NULL,
                                mass->given.time_dependent,
                                pexp_mass_iterations(mass)};
  const int flag = offer_finite_entries(part);
  part->at.valid = !flag;
  if (!flag || part->fault.flag) return pexp_solver_flag(part, flag);
  return pexp_fail(&part->env->message,
                   flag == SUNEXP_MEM_FAIL ? ARK_MEM_FAIL
                   : flag > 0              ? PEXP_RETRY(ARK_CONV_FAILURE)
                                           : ARK_LSETUP_FAIL,
                   "the Jacobian of partition %d was refused: %s", part->index,
                   SUNExpSolLastMessage(part->solver));
}

static int linearise(pexp_partition* part, const pexp_point* point, const N_Vector* tmp) {
  const bool fills = pexp_has_entries(part);
  PEXP_TRY(prime_solver(part, point->direction * point->h, tmp));
  if (pexp_uses_quotients(part)) PEXP_TRY(pexp_set_up_quotients(part, point, tmp));
  const bool stands = part->at.valid && !part->at.is_stale &&
                      (pexp_is_constant(part) || (fills && point->keep_matrix));
  /* New products with the old preconditioner. */
  if (!fills && !stands && part->at.valid && !part->at.is_stale && point->lasting &&
      point->keep_matrix)
    return set_up_products(part);
  if (!fills && !stands) part->at.matrix_step = point->steps;
  if (stands && !part->mass->given.time_dependent) return 0;
  if (!stands) PEXP_TRY(fills ? fill_matrix(part, point, tmp) : set_up_products(part));
  part->at.is_stale = false;
  return hand_over(part);
}

int pexp_linearise(pexp_partition* part, const pexp_point* point) {
  N_Vector whole[PEXP_SETUP_VECTORS], tmp[PEXP_SETUP_VECTORS];
  if (part->source == PEXP_NO_OPERATOR) return 0;
  part->suspended = false;
  part->at.t = point->t;
  part->at.y = point->y;
  if (!part->given.solver) SUNExpSolSetMaxWork(part->solver, point->most_work);
  PEXP_TRY(pexp_take_setup_vectors(part, whole, tmp));
  const int flag = linearise(part, point, tmp);
  pexp_give(part->env, PEXP_SETUP_VECTORS, whole);
  return flag;
}
