/* The callbacks that a partition's solver is given: products with its Jacobian, and its
 * preconditioner. They may run beside those of other partitions, and touch only their own. */
#include "step/state.h"

#include <math.h>

int pexp_note_failure(pexp_partition* part, int flag, const pexp_message* message) {
  if (!flag) return 0;
  pexp_lane* const lane = part->lane;
  if (!lane->callback_flag || (flag < 0 && lane->callback_flag > 0)) {
    lane->callback_flag = flag;
    lane->message = *message;
  }
  return flag < 0 ? -1 : 1;
}

static int note_returned(pexp_partition* part, const char* name, int returned, int fatal) {
  if (!returned) return 0;
  pexp_message message;
  pexp_message_set(&message, "%s of partition %d failed with %d", name,
                   (int)(part - part->owner->partition), returned);
  return pexp_note_failure(part, returned < 0 ? fatal : PEXP_RETRY(ARK_CONV_FAILURE), &message);
}

void pexp_share_lane_flag(void* system, pexp_lane* lane) {
  pexp_step* const m = system;
  if (!pexp_is_distributed(m->y)) return;
  const int shared = pexp_agree(m, lane->callback_flag);
  if (shared && !lane->callback_flag)
    pexp_message_set(&lane->message, "a Jacobian product failed on another rank");
  if (shared) lane->callback_flag = shared < 0 ? ARK_LSOLVE_FAIL : PEXP_RETRY(ARK_CONV_FAILURE);
}

/* Ranks cannot confer after each product. One whose callback fails goes on with NaN, which the
 * next norm shows to all, and the flag is shared when the solver has returned. */
static int finish_product(pexp_partition* part, int flag, N_Vector Jv) {
  if (!flag || !pexp_is_distributed(part->owner->y)) return flag;
  N_VConst(NAN, Jv);
  return 0;
}

int pexp_user_times(void* data, N_Vector v, N_Vector Jv) {
  pexp_partition* const part = data;
  const pexp_step* const m = part->owner;
  part->stats.jtimes_evals++;
  if (m->partitioning == PEXP_ADDITIVE) pexp_vec_zero(Jv);
  const int returned =
      part->jtimes(v, Jv, m->last.t, m->last.y, part->fi_start, m->user_data, part->work);
  return finish_product(part, note_returned(part, "JacTimes", returned, ARK_LSOLVE_FAIL), Jv);
}

/* x is the partition's block of part->moved, whose other blocks hold the state. */
int pexp_quotient_function(void* data, N_Vector x, N_Vector fx) {
  (void)x;
  pexp_partition* const part = data;
  const pexp_step* const m = part->owner;
  const bool whole = part->lane->block < 0;
  part->stats.dq_evals++;
  const int returned = pexp_call_rhs(m, part->quotient_rhs ? part->quotient_rhs : part->fi,
                                     m->last.t, part->moved, whole ? fx : part->value);
  if (!whole) pexp_vec_scale(m->stepper.kernel, 1, pexp_lane_view(part->lane, part->value), fx);
  /* One rank alone must not try another point: the function may communicate. */
  if (!returned || !pexp_is_distributed(m->y)) return returned;
  return finish_product(part, pexp_note_quotient(part, returned), fx);
}

int pexp_note_quotient(pexp_partition* part, int returned) {
  return note_returned(part, "the right-hand side, in a difference quotient,", returned,
                       ARK_RHSFUNC_FAIL);
}

/* Evaluates the quotient's function at the point of linearisation. */
int pexp_refresh_base(pexp_partition* part) {
  pexp_vec_scale(part->owner->stepper.kernel, 1, part->owner->last.y, part->moved);
  PEXP_TRY(pexp_note_quotient(part, pexp_quotient_function(part, NULL, part->fi_start)));
  part->base_stale = false;
  return 0;
}

int pexp_quotient_product(void* data, N_Vector v, N_Vector Jv) {
  pexp_partition* const part = data;
  if (part->base_stale) PEXP_TRY(pexp_refresh_base(part));
  part->stats.jtimes_evals++;
  const double norm =
      pexp_solver_unit_operands(part->lane->solver)
          ? 1
          : pexp_vec_safe_norm(part->quotient.kernel, v, part->quotient.weights, Jv);
  return pexp_note_quotient(part, pexp_quotient_times(&part->quotient, v, norm, Jv));
}

int pexp_preconditioner_setup(void* data, sunrealtype gamma, sunbooleantype fresh) {
  pexp_partition* const part = data;
  pexp_step* const m = part->owner;
  part->gamma = gamma;
  if (!part->psetup) return 0;
  /* Setups read what the last call of the right-hand side left in the user's data. */
  part->stats.dq_evals++;
  int returned = pexp_agree(m, pexp_call_rhs(m, part->fi, m->last.t, m->last.y, part->value));
  PEXP_TRY(note_returned(part, "the right-hand side", returned, ARK_RHSFUNC_FAIL));
  sunbooleantype renewed = SUNFALSE;
  part->stats.prec_evals++;
  returned =
      part->psetup(m->last.t, m->last.y, part->fi_start, !fresh, &renewed, gamma, m->user_data);
  return note_returned(part, "the preconditioner setup", pexp_agree(m, returned), ARK_LSETUP_FAIL);
}

int pexp_preconditioner_solve(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side) {
  pexp_partition* const part = data;
  pexp_step* const m = part->owner;
  part->stats.prec_solves++;
  const int returned = part->psolve(m->last.t, m->last.y, part->fi_start, r, z, part->gamma, tol,
                                    side, m->user_data);
  return note_returned(part, "the preconditioner solve", pexp_agree(m, returned), ARK_LSOLVE_FAIL);
}
