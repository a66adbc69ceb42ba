#include "problem/products.h"

#include "problem/calls.h"

#include <math.h>
#include <stdlib.h>

/* --- Failures --- */

/* Returns what the solver should be told. */
static int note_failure(pexp_partition* part, int flag, const pexp_message* message) {
  if (!flag) return 0;
  if (!part->fault.flag || (flag < 0 && part->fault.flag > 0))
    part->fault = (pexp_fault){flag, *message};
  return flag < 0 ? -1 : 1;
}

static int note_returned(pexp_partition* part, const char* name, int returned, int fatal) {
  if (!returned) return 0;
  pexp_message message;
  pexp_message_set(&message, "%s of partition %d failed with %d", name, part->index, returned);
  return note_failure(part, returned < 0 ? fatal : PEXP_RETRY(ARK_CONV_FAILURE), &message);
}

/* Ranks cannot confer after each product. One whose callback fails goes on with NaN, which the
 * next norm shows to all, and the flag is shared when the solver has returned. */
static int finish_product(const pexp_partition* part, int flag, N_Vector Jv) {
  if (!flag || !part->env->distributed) return flag;
  N_VConst(NAN, Jv);
  return 0;
}

static void share_fault(pexp_partition* part) {
  pexp_fault* const fault = &part->fault;
  const int shared = pexp_agree(part->env, fault->flag);
  if (shared && !fault->flag)
    pexp_message_set(&fault->message, "a Jacobian product failed on another rank");
  if (shared) fault->flag = shared < 0 ? ARK_LSOLVE_FAIL : PEXP_RETRY(ARK_CONV_FAILURE);
}

int pexp_solver_flag(pexp_partition* part, int returned) {
  pexp_env* const env = part->env;
  if (env->distributed) share_fault(part);
  const int recorded = part->fault.flag;
  part->fault.flag = 0;
  if (recorded && (returned || recorded < 0 || env->distributed))
    return pexp_fail(&env->message, recorded, "%s", part->fault.message.text);
  if (!returned || returned == PEXP_REPEAT) return returned;
  pexp_message_set(&env->message, "the phi product of partition %d failed: %s", part->index,
                   SUNExpSolLastMessage(part->solver));
  switch (returned) {
  case SUNEXP_MEM_FAIL: return ARK_MEM_FAIL;
  case SUNEXP_ILL_INPUT: return ARK_ILL_INPUT;
  case SUNEXP_NOT_FINITE: return PEXP_RETRY(ARK_LSOLVE_FAIL);
  default: return returned > 0 ? PEXP_RETRY(ARK_CONV_FAILURE) : ARK_LSOLVE_FAIL;
  }
}

int pexp_partition_times(pexp_partition* part, N_Vector x, N_Vector y) {
  return pexp_solver_flag(part, pexp_stepping_times(part->solver, x, y));
}

int pexp_partition_solve(pexp_partition* part, double gamma, N_Vector b, double residual,
                         N_Vector x) {
  return pexp_solver_flag(part, pexp_stepping_solve(part->solver, gamma, b, residual, x));
}

/* --- The Jacobian --- */

int pexp_call_linsys(pexp_partition* part, double gamma, bool may_keep, const N_Vector* tmp) {
  const pexp_operator_options* const given = &part->given;
  const pexp_linearisation* const at = &part->at;
  void* const data = part->env->user_data;
  sunbooleantype renewed = SUNFALSE;
  return given->linsys
             ? given->linsys(at->t, at->y, at->fi, given->matrix, part->mass->given.matrix,
                             may_keep, &renewed, gamma, data, tmp[0], tmp[1], tmp[2])
             : given->plain_linsys(at->t, at->y, at->fi, given->matrix, may_keep, &renewed, gamma,
                                   data, tmp[0], tmp[1], tmp[2]);
}

int pexp_refresh_user_data(pexp_partition* part) {
  pexp_env* const env = part->env;
  pexp_argument at = {part->at.t, part->at.y, PEXP_AT_PROBE};
  if (pexp_fi_has_left(env, at.t)) return 0;
  if (env->calls.drops_writes) {
    pexp_copy(env, at.y, part->moved);
    at.y = part->moved;
  }
  part->stats.dq_evals++;
  const int returned = pexp_agree(env, pexp_call_rhs(part, part->fi, at, part->value));
  pexp_note_left(env, at.t, !returned, false);
  return note_returned(part, "the right-hand side", returned, ARK_RHSFUNC_FAIL);
}

int pexp_set_up_user_times(pexp_partition* part) {
  const pexp_linearisation* const at = &part->at;
  pexp_env* const env = part->env;
  if (env->swapped) PEXP_TRY(pexp_refresh_user_data(part));
  if (!part->given.jtsetup) return 0;
  part->stats.jtimes_setups++;
  const int returned = pexp_agree(env, part->given.jtsetup(at->t, at->y, at->fi, env->user_data));
  return note_returned(part, "the JacTimes setup", returned, ARK_LSETUP_FAIL);
}

/* SUNDIALS calls f, the set-up and then the products with nothing between, and a stage has come
 * between here. */
int pexp_user_times(void* data, N_Vector v, N_Vector Jv) {
  pexp_partition* const part = data;
  const pexp_linearisation* const at = &part->at;
  if (part->env->swapped && !pexp_fi_has_left(part->env, at->t))
    PEXP_TRY(pexp_set_up_user_times(part));
  part->stats.jtimes_evals++;
  if (part->additive) pexp_vec_zero(Jv);
  const int returned =
      part->given.jtimes(v, Jv, at->t, at->y, at->fi, part->env->user_data, part->work);
  return finish_product(part, note_returned(part, "JacTimes", returned, ARK_LSOLVE_FAIL), Jv);
}

void pexp_found_times(const pexp_partition* part, const pexp_sliced* A, double alpha, N_Vector x,
                      double gamma, N_Vector out) {
  const pexp_local_copies* const copies = &part->room.copies;
  const pexp_pass pass = {alpha, 0, gamma, pexp_local_open(copies, PEXP_FREE_COPY, x),
                          pexp_local_open(copies, PEXP_FREE_COPY + 1, out)};
  pexp_sliced_product(A, part->env->kernel, copies->threads, &pass);
  pexp_local_close(copies, pass.y, out);
}

static int call_moved(pexp_partition* part, N_Vector f) {
  const pexp_env* const env = part->env;
  const int hooked =
      env->after_stage ? env->after_stage(part->at.t, part->moved, env->user_data) : 0;
  if (hooked)
    return note_returned(part, "the stage postprocessing function", -abs(hooked),
                         ARK_POSTPROCESS_STAGE_FAIL);
  part->stats.dq_evals++;
  return pexp_call_rhs(part, part->given.quotient_rhs ? part->given.quotient_rhs : part->fi,
                       (pexp_argument){part->at.t, part->moved, PEXP_AT_PROBE}, f);
}

/* x is the partition's block of part->moved, whose other blocks hold the state. A fatal flag that
 * comes again at the same point marks the edge of the function's domain, and is a refusal. */
int pexp_quotient_function(void* data, N_Vector x, N_Vector fx) {
  pexp_partition* const part = data;
  N_Vector f = part->block < 0 ? fx : part->value;
  const int returned = call_moved(part, f);
  if (f != fx) pexp_copy(part->env, pexp_view(part, f), fx);
  if (part->kept.subtracted) { /* of the increment: that of x would round like its large terms */
    pexp_vec_sum(part->env->kernel, 1, x, -1, part->quotient.x, part->found->work);
    pexp_found_times(part, part->kept.subtracted, -1, part->found->work, 1, fx);
  }
  /* One rank alone must not try another point: the function may communicate. */
  if (part->env->distributed) return finish_product(part, pexp_note_quotient(part, returned), fx);
  return returned < 0 && part->fault.flag >= 0 && call_moved(part, f) < 0 ? 1 : returned;
}

int pexp_note_quotient(pexp_partition* part, int returned) {
  return note_returned(part, "the right-hand side, in a difference quotient,", returned,
                       ARK_RHSFUNC_FAIL);
}

int pexp_refresh_base(pexp_partition* part) {
  if (!part->at.fi_stale) return 0;
  pexp_copy(part->env, part->at.y, part->moved);
  PEXP_TRY(pexp_note_quotient(part, pexp_quotient_function(part, NULL, part->at.fi)));
  part->at.fi_stale = false;
  return 0;
}

int pexp_quotient_product(void* data, N_Vector v, N_Vector Jv) {
  pexp_partition* const part = data;
  PEXP_TRY(pexp_refresh_base(part));
  part->stats.jtimes_evals++;
  const double norm = pexp_stepping_unit_operands(part->solver) && !part->kept.is_capped
                          ? 1
                          : pexp_vec_safe_norm(part->env->kernel, v, part->quotient.weights, Jv);
  return pexp_note_quotient(
      part, pexp_quotient_times(&part->quotient, &part->kept.differences, v, norm, Jv));
}

/* For a solver of the user's own. The library's take the cells themselves. */
int pexp_cell_product(void* data, N_Vector v, N_Vector Jv) {
  const pexp_partition* const part = data;
  const pexp_local_copies* const copies = &part->room.copies;
  double* const out = pexp_local_open(copies, 1, Jv);
  pexp_cells_times(&part->cells.cells, copies->threads, pexp_local_open(copies, 0, v), out);
  pexp_local_close(copies, out, Jv);
  return 0;
}

/* --- The preconditioner --- */

int pexp_preconditioner_setup(void* data, sunrealtype gamma, sunbooleantype fresh) {
  pexp_partition* const part = data;
  const pexp_env* const env = part->env;
  pexp_linearisation* const at = &part->at;
  at->gamma = gamma;
  if (!part->given.psetup) return 0;
  PEXP_TRY(pexp_refresh_user_data(part));
  sunbooleantype renewed = SUNFALSE;
  part->stats.prec_evals++;
  const int returned =
      part->given.psetup(at->t, at->y, at->fi, !fresh, &renewed, gamma, env->user_data);
  return note_returned(part, "the preconditioner setup", pexp_agree(env, returned),
                       ARK_LSETUP_FAIL);
}

int pexp_preconditioner_solve(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side) {
  pexp_partition* const part = data;
  const pexp_linearisation* const at = &part->at;
  part->stats.prec_solves++;
  const int returned =
      part->given.psolve(at->t, at->y, at->fi, r, z, at->gamma, tol, side, part->env->user_data);
  return note_returned(part, "the preconditioner solve", pexp_agree(part->env, returned),
                       ARK_LSOLVE_FAIL);
}

/* --- The mass matrix at the point of linearisation. With one, partitions run in turn. --- */

int pexp_mass_view_times(void* data, N_Vector x, N_Vector y) {
  pexp_partition* const part = data;
  return note_failure(part, pexp_mass_times(part->mass, part->at.t, x, y), &part->env->message);
}

int pexp_mass_view_solve(void* data, N_Vector b, N_Vector x) {
  pexp_partition* const part = data;
  return note_failure(part, pexp_mass_solve(part->mass, part->at.t, b, x), &part->env->message);
}
