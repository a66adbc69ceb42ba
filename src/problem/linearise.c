#include "problem/linearise.h"

#include "problem/products.h"

#include <math.h>

/* A system formed with a huge gamma is -gamma J to rounding, and the scaling is exact. */
static int recover_from_system(pexp_partition* part, const N_Vector* tmp) {
  const double gamma = 0x1p200;
  const pexp_operator_options* const given = &part->given;
  const pexp_linearisation* const at = &part->at;
  void* const data = part->env->user_data;
  sunbooleantype renewed = SUNFALSE;
  const int returned =
      given->linsys ? given->linsys(at->t, at->y, at->fi, given->matrix, part->mass->given.matrix,
                                    SUNFALSE, &renewed, gamma, data, tmp[0], tmp[1], tmp[2])
                    : given->plain_linsys(at->t, at->y, at->fi, given->matrix, SUNFALSE, &renewed,
                                          gamma, data, tmp[0], tmp[1], tmp[2]);
  if (!returned) pexp_matrix_scale(given->matrix, -1 / gamma);
  return returned;
}

static int fill_by_user(pexp_partition* part, const N_Vector* tmp) {
  const pexp_linearisation* const at = &part->at;
  SUNMatrix J = part->given.matrix;
  if (J->ops->zero && (part->given.jac || !at->valid)) SUNMatZero(J);
  const int returned =
      part->given.jac
          ? part->given.jac(at->t, at->y, at->fi, J, part->env->user_data, tmp[0], tmp[1], tmp[2])
          : recover_from_system(part, tmp);
  return pexp_callback_flag(part->env, "the Jacobian function", returned, ARK_LSETUP_FAIL,
                            PEXP_RETRY(ARK_CONV_FAILURE));
}

static int fill_by_quotients(pexp_partition* part, N_Vector signs, N_Vector work) {
  int told = pexp_refresh_base(part);
  if (!told)
    told = pexp_note_quotient(
        part, pexp_quotient_fill(&part->quotient, signs ? pexp_view(part, signs) : NULL, work,
                                 part->flat.data, pexp_partition_matrix(part)));
  return pexp_solver_flag(part, told);
}

static int fill_matrix(pexp_partition* part, const pexp_point* point, const N_Vector* tmp) {
  part->stats.jac_evals++;
  part->at.matrix_time = point->t;
  part->at.matrix_step = point->steps;
  part->at.matrix_failures = point->failures;
  return part->source == PEXP_USER_MATRIX ? fill_by_user(part, tmp)
                                          : fill_by_quotients(part, point->signs, tmp[0]);
}

static int set_up_products(pexp_partition* part) {
  const pexp_linearisation* const at = &part->at;
  if (part->source != PEXP_USER_PRODUCT || !part->given.jtsetup) return 0;
  part->stats.jtimes_setups++;
  return pexp_callback_flag(part->env, "the JacTimes setup",
                            part->given.jtsetup(at->t, at->y, at->fi, part->env->user_data),
                            ARK_LSETUP_FAIL, PEXP_RETRY(ARK_CONV_FAILURE));
}

/* Where y is 0, a part of the change over a step gives the quotients their scale. */
static void place_quotient(pexp_partition* part, const pexp_point* point) {
  const double part_of_change = 1e-2;
  const pexp_env* const env = part->env;
  part->quotient = (pexp_quotient){
      .kernel = env->kernel,
      .data = part,
      .evaluate = pexp_quotient_function,
      .x = pexp_view(part, point->y),
      .fx = part->at.fi,
      .weights = pexp_view(part, env->weights),
      .moved = pexp_view(part, part->moved),
      .size = fmax(fmax(point->size, 1), part_of_change * (point->h * point->slope)),
      .unit = env->unit,
      .linear = part->given.linear};
  if (part->block >= 0) pexp_copy(env, point->y, part->moved);
  part->at.fi_stale = part->given.quotient_rhs != NULL;
}

/* The bias of forward differences acts on f for the whole step, and no estimate sees the drift that
 * it leaves. Where that could matter, products are central differences. */
static int choose_differences(pexp_partition* part, const pexp_point* point, const N_Vector* tmp) {
  if (part->source != PEXP_QUOTIENT_PRODUCT || part->given.linear) return 0;
  double bias = 0;
  int told = pexp_refresh_base(part);
  if (!told) told = pexp_note_quotient(part, pexp_quotient_bias(&part->quotient, tmp, &bias));
  const double drift = point->h * bias * fmax(1, point->h * point->slope);
  part->quotient.back = drift < point->most_drift ? NULL : part->work;
  return pexp_solver_flag(part, told);
}

static int hand_over(pexp_partition* part) {
  const pexp_mass_matrix* const mass = part->mass;
  part->mass_view =
      (pexp_mass){part, pexp_mass_view_times, pexp_mass_view_solve,
                  mass->has_entries ? &mass->entries : NULL, mass->given.time_dependent};
  const int flag =
      pexp_stepping_setup(part->solver, pexp_partition_matrix(part),
                          mass->given.solver ? &part->mass_view : NULL, part->at.valid);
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
  SUNMatrix J = pexp_partition_matrix(part);
  if (part->moved) place_quotient(part, point);
  PEXP_TRY(choose_differences(part, point, tmp));
  const bool stands = part->at.valid && (part->given.constant || (J && point->keep_matrix));
  if (stands && !part->mass->given.time_dependent) return 0;
  if (!stands) PEXP_TRY(J ? fill_matrix(part, point, tmp) : set_up_products(part));
  return hand_over(part);
}

int pexp_linearise(pexp_partition* part, const pexp_point* point) {
  N_Vector whole[3], tmp[3];
  if (part->source == PEXP_NO_OPERATOR) return 0;
  part->at.t = point->t;
  part->at.y = point->y;
  if (!part->given.solver) SUNExpSolSetMaxWork(part->solver, point->most_work);
  PEXP_TRY(pexp_take(part->env, 3, whole));
  for (int i = 0; i < 3; i++) tmp[i] = pexp_view(part, whole[i]);
  const int flag = linearise(part, point, tmp);
  pexp_give(part->env, 3, whole);
  return flag;
}
