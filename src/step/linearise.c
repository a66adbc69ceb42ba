/* Gives each partition's solver its operator: which kind before the first step, and the values at
 * the start of each. */
#include "step/state.h"

#include <math.h>
#include <sunmatrix/sunmatrix_dense.h>

enum {
  /* Up to this size a matrix of quotients costs fewer calls than products would. */
  LARGEST_OWN_MATRIX = 32,
  REQUESTS_PER_STEP = 4,
  /* A product that needs more work makes the step shrink, so that the step limit bounds a call. */
  ADAPTIVE_WORK_LIMIT = 200000
};

static pexp_source source_of(const pexp_partition* part, N_Vector like) {
  if (part->is_explicit || !part->fi) return PEXP_NO_OPERATOR;
  const bool forms_system = part->linsys || part->plain_linsys;
  const bool readable = part->matrix && pexp_matrix_readable(part->matrix);
  /* Newton's method can use a matrix that has no product. Quotients stand in for it here. */
  const bool multiplies = readable || (part->matrix && part->matrix->ops->matvec);
  if ((part->jac && multiplies) || (forms_system && readable)) return PEXP_USER_MATRIX;
  if (part->jtimes) return PEXP_USER_PRODUCT;
  const bool fills = part->matrix && pexp_quotient_fills(part->matrix);
  const bool small = N_VGetLength(like) <= LARGEST_OWN_MATRIX && !part->user_solver;
  return pexp_vec_packable(like) && (fills || small) ? PEXP_QUOTIENT_MATRIX : PEXP_QUOTIENT_PRODUCT;
}

static SUNMatrix matrix_of(const pexp_partition* part) {
  if (part->source == PEXP_USER_MATRIX) return part->matrix;
  if (part->source != PEXP_QUOTIENT_MATRIX) return NULL;
  return part->matrix && pexp_quotient_fills(part->matrix) ? part->matrix : part->own_matrix;
}

static bool provide_operator_workspace(pexp_partition* part, N_Vector like) {
  const pexp_step* const m = part->owner;
  const sunindextype n = N_VGetLength(like);
  const bool quotients =
      part->source == PEXP_QUOTIENT_MATRIX || part->source == PEXP_QUOTIENT_PRODUCT;
  if (part->source == PEXP_QUOTIENT_MATRIX) {
    if (!matrix_of(part)) part->own_matrix = SUNDenseMatrix(n, n, m->ctx);
    if (!matrix_of(part) || !pexp_buffer_reserve(&part->flat, 6 * (size_t)n, sizeof(double)))
      return false;
  }
  return pexp_vec_provide(like, &part->fi_start, 1) && pexp_vec_provide(like, &part->fi_end, 1) &&
         pexp_vec_provide(like, &part->work, !matrix_of(part)) &&
         pexp_vec_provide(m->y, &part->moved, quotients) &&
         pexp_vec_provide(m->y, &part->value,
                          part->psetup || (quotients && part->lane->block >= 0));
}

static int check_matrix(pexp_partition* part, N_Vector like) {
  pexp_message* const message = &part->owner->message;
  if (part->jac && !part->matrix && !part->jtimes && !part->linear_solver)
    return pexp_fail(message, ARK_ILL_INPUT, "a JacFn is set, but its matrix is NULL");
  if (part->matrix && pexp_matrix_check_size(part->matrix, N_VGetLength(like), message))
    return ARK_ILL_INPUT;
  return 0;
}

static void connect_solver(pexp_partition* part, SUNExpSolver S) {
  const pexp_step* const m = part->owner;
  SUNExpSolSetScalingVector(S, pexp_lane_view(part->lane, m->stepper.weights));
  SUNExpSolSetATimes(S, part,
                     part->source == PEXP_USER_PRODUCT ? pexp_user_times : pexp_quotient_product);
  /* Without a preconditioner an iterative solver is no faster than a polynomial. */
  SUNLinearSolver LS = part->linear_solver;
  const bool bare = LS && SUNLinSolGetType(LS) == SUNLINEARSOLVER_ITERATIVE && !part->psolve;
  pexp_solver_offer(S, bare && !m->extension.new_solver && !part->user_solver ? NULL : LS,
                    part->matrix);
  if (part->psolve)
    SUNExpSolSetPreconditioner(S, part, pexp_preconditioner_setup, pexp_preconditioner_solve);
  SUNExpSolGetStats(S, &part->counted);
  part->lane->solver = S;
}

int pexp_attach_operator(pexp_partition* part) {
  pexp_step* const m = part->owner;
  N_Vector like = pexp_lane_view(part->lane, m->y);
  part->source = source_of(part, like);
  part->lane->solver = NULL;
  part->has_operator = false;
  if (part->source == PEXP_NO_OPERATOR) return 0;
  PEXP_TRY(check_matrix(part, like));
  if (!part->user_solver && !part->own_solver)
    part->own_solver =
        (m->extension.new_solver ? m->extension.new_solver : SUNExpSol_Auto)(like, m->ctx);
  SUNExpSolver S = part->user_solver ? part->user_solver : part->own_solver;
  if (!S || !provide_operator_workspace(part, like)) return pexp_no_memory(m);
  const int flag = pexp_solver_bind(S, like, REQUESTS_PER_STEP);
  if (flag)
    return pexp_fail(&m->message, flag == SUNEXP_MEM_FAIL ? ARK_MEM_FAIL : ARK_ILL_INPUT,
                     "the SUNExpSolver of partition %d: %s", (int)(part - m->partition),
                     SUNExpSolLastMessage(S));
  if (!part->user_solver) SUNExpSolSetPreconditioner(S, NULL, NULL, NULL);
  connect_solver(part, S);
  return 0;
}

/* A system formed with a huge gamma is -gamma J to rounding, and the scaling is exact. */
static int recover_from_system(pexp_partition* part, const N_Vector* tmp) {
  const pexp_step* const m = part->owner;
  const double gamma = ldexp(1, 200);
  SUNMatrix A = part->matrix;
  sunbooleantype renewed = SUNFALSE;
  int returned = 0;
  if (part->linsys)
    returned = part->linsys(m->last.t, m->last.y, part->fi_start, A, m->mass.matrix, SUNFALSE,
                            &renewed, gamma, m->user_data, tmp[0], tmp[1], tmp[2]);
  else if (part->plain_linsys)
    returned = part->plain_linsys(m->last.t, m->last.y, part->fi_start, A, SUNFALSE, &renewed,
                                  gamma, m->user_data, tmp[0], tmp[1], tmp[2]);
  if (!returned) pexp_matrix_scale(A, -1 / gamma);
  return returned;
}

static int fill_matrix(pexp_partition* part) {
  pexp_step* const m = part->owner;
  pexp_lane* const lane = part->lane;
  SUNMatrix J = matrix_of(part);
  const N_Vector tmp[] = {lane->product, lane->row[PEXP_SOLUTION], lane->row[PEXP_ERROR]};
  part->stats.jac_evals++;
  part->jac_time = m->last.t;
  part->jac_step = m->count.steps;
  part->jac_failures = m->count.attempts - m->count.steps;
  if (part->source == PEXP_QUOTIENT_MATRIX) {
    if (part->base_stale && pexp_refresh_base(part)) return pexp_lane_verdict(&m->stepper, lane, 1);
    N_Vector signs = m->constraints ? pexp_lane_view(lane, m->constraints) : NULL;
    const int returned = pexp_quotient_fill(&part->quotient, signs, tmp[0], part->flat.data, J);
    return pexp_lane_verdict(&m->stepper, lane, pexp_note_quotient(part, returned));
  }
  if (J->ops->zero && (part->jac || !part->has_operator)) SUNMatZero(J);
  const int returned = part->jac ? part->jac(m->last.t, m->last.y, part->fi_start, J, m->user_data,
                                             tmp[0], tmp[1], tmp[2])
                                 : recover_from_system(part, tmp);
  return pexp_callback_flag(m, "the Jacobian function", returned, ARK_LSETUP_FAIL,
                            PEXP_RETRY(ARK_CONV_FAILURE));
}

static int set_up_products(pexp_partition* part) {
  pexp_step* const m = part->owner;
  if (part->source != PEXP_USER_PRODUCT || !part->jtsetup) return 0;
  part->stats.jtimes_setups++;
  return pexp_callback_flag(m, "the JacTimes setup",
                            part->jtsetup(m->last.t, m->last.y, part->fi_start, m->user_data),
                            ARK_LSETUP_FAIL, PEXP_RETRY(ARK_CONV_FAILURE));
}

/* Where y is 0, the change over a step gives the quotients their scale. */
static void place_quotient(pexp_partition* part) {
  const pexp_step* const m = part->owner;
  const pexp_lane* const lane = part->lane;
  const double change = fabs(m->next_h) * lane->f_norm / m->stepper.unit;
  part->quotient = (pexp_quotient){.kernel = m->stepper.kernel,
                                   .data = part,
                                   .evaluate = pexp_quotient_function,
                                   .x = pexp_lane_view(lane, m->last.y),
                                   .fx = part->fi_start,
                                   .weights = pexp_lane_view(lane, m->stepper.weights),
                                   .moved = pexp_lane_view(lane, part->moved),
                                   .size = fmax(fmax(m->y_norm, 1), 1e-2 * change),
                                   .unit = m->stepper.unit,
                                   .linear = part->linear};
  if (lane->block >= 0) pexp_vec_scale(m->stepper.kernel, 1, m->last.y, part->moved);
  part->base_stale = part->quotient_rhs != NULL;
}

/* The bias of forward differences acts on f for the whole step, and no estimate sees the drift that
 * it leaves. Where that could matter, products are central differences. */
static int choose_differences(pexp_partition* part) {
  pexp_step* const m = part->owner;
  pexp_lane* const lane = part->lane;
  if (part->source != PEXP_QUOTIENT_PRODUCT || part->linear) return 0;
  const N_Vector work[] = {lane->product, lane->row[PEXP_SOLUTION], lane->row[PEXP_ERROR]};
  double bias = 0;
  int told = part->base_stale ? pexp_refresh_base(part) : 0;
  if (!told) told = pexp_note_quotient(part, pexp_quotient_bias(&part->quotient, work, &bias));
  const double drift = m->next_h * bias * fmax(1, m->next_h * lane->f_norm / m->stepper.unit);
  part->quotient.back =
      drift < (m->last.estimate ? 0.01 : pexp_phi_tolerance(m, m->next_h)) ? NULL : part->work;
  return pexp_lane_verdict(&m->stepper, lane, told);
}

static int hand_over(pexp_partition* part) {
  pexp_step* const m = part->owner;
  SUNExpSolver S = part->lane->solver;
  part->mass = m->mass.view;
  part->mass.data = part;
  pexp_solver_set_mass(S, m->mass.solver ? &part->mass : NULL);
  const int flag = pexp_solver_setup(S, matrix_of(part), part->has_operator);
  if (flag && !part->lane->callback_flag)
    return pexp_fail(&m->message,
                     flag == SUNEXP_MEM_FAIL ? ARK_MEM_FAIL
                     : flag > 0              ? PEXP_RETRY(ARK_CONV_FAILURE)
                                             : ARK_LSETUP_FAIL,
                     "the Jacobian of partition %d was refused: %s", (int)(part - m->partition),
                     SUNExpSolLastMessage(S));
  return pexp_lane_verdict(&m->stepper, part->lane, flag);
}

static bool matrix_still_serves(const pexp_partition* part) {
  const pexp_step* const m = part->owner;
  return matrix_of(part) && m->steps_since_restart &&
         m->count.steps - part->jac_step < m->jac_frequency &&
         m->count.attempts - m->count.steps == part->jac_failures;
}

static int linearise_partition(pexp_partition* part) {
  const pexp_step* const m = part->owner;
  if (part->source == PEXP_NO_OPERATOR) return 0;
  if (part->moved) place_quotient(part);
  PEXP_TRY(choose_differences(part));
  if (!part->user_solver)
    SUNExpSolSetMaxWork(part->own_solver, m->control.fixed > 0 ? 0 : ADAPTIVE_WORK_LIMIT);
  const bool stands = part->has_operator && (part->constant || matrix_still_serves(part));
  if (stands && !m->mass.time_dependent) return 0;
  if (!stands) PEXP_TRY(matrix_of(part) ? fill_matrix(part) : set_up_products(part));
  const int flag = hand_over(part);
  part->has_operator = !flag;
  return flag;
}

int pexp_linearise(pexp_step* m) {
  if (m->mass.solver) PEXP_TRY(pexp_mass_linearise(m));
  for (int p = 0; p < m->stepper.count; p++) PEXP_TRY(linearise_partition(&m->partition[p]));
  return 0;
}
