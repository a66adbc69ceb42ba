#include "problem/own_solver.h"

#include "problem/products.h"

#include <sunlinsol/sunlinsol_spfgmr.h>

enum { BASIS = 8 };

/* What each of the program's solves is asked to gain, where it takes a tolerance. */
static const double inner_accuracy = 1e-6;

static bool is_embedded(SUNLinearSolver LS) {
  return SUNLinSolGetType(LS) == SUNLINEARSOLVER_MATRIX_EMBEDDED;
}

bool pexp_is_closed_solver(const pexp_operator_options* given) {
  const bool hidden = (given->linsys || given->plain_linsys) && given->matrix &&
                      !pexp_matrix_readable(given->matrix);
  return given->linear_solver && (hidden || is_embedded(given->linear_solver));
}

bool pexp_has_own_solver(const pexp_partition* part) {
  N_Vector like = pexp_view(part, part->env->weights);
  N_Vector_Ops ops = like->ops;
  return pexp_is_closed_solver(&part->given) && part->source != PEXP_QUOTIENT_MATRIX &&
         ops->nvprod && ops->nvdiv && ops->nvdotprod && pexp_vec_offers(like, PEXP_PRODUCTS);
}

static int system_times(void* data, N_Vector x, N_Vector y) {
  return pexp_stepping_system_times(((pexp_partition*)data)->solver, x, y);
}

static int form_system(pexp_partition* part, double gamma, bool fresh) {
  N_Vector whole[3], tmp[3];
  if (pexp_take(part->env, 3, whole)) return -1;
  for (int i = 0; i < 3; i++) tmp[i] = pexp_view(part, whole[i]);
  part->stats.jac_evals++;
  int returned = pexp_refresh_user_data(part);
  if (!returned) returned = pexp_agree(part->env, pexp_call_linsys(part, gamma, !fresh, tmp));
  pexp_give(part->env, 3, whole);
  return returned;
}

int pexp_set_up_own_system(pexp_partition* part, double gamma, const N_Vector* tmp) {
  const pexp_operator_options* const given = &part->given;
  const pexp_linearisation* const at = &part->at;
  if (!given->matrix) return 0;
  if (given->linsys || given->plain_linsys) return form_system(part, gamma, true);
  if (!given->jac) return 0;
  PEXP_TRY(pexp_refresh_user_data(part));
  part->stats.jac_evals++;
  return pexp_agree(part->env, given->jac(at->t, at->y, at->fi, given->matrix, part->env->user_data,
                                          tmp[0], tmp[1], tmp[2]));
}

static int set_up(void* data, sunrealtype gamma, sunbooleantype fresh) {
  pexp_partition* const part = data;
  pexp_linear_system* const inner = &part->own.inner;
  const bool first = !inner->solver;
  pexp_message unused;
  *inner = (pexp_linear_system){part->given.linear_solver,
                                part->given.matrix,
                                part,
                                system_times,
                                part->given.psolve ? pexp_preconditioner_solve : NULL,
                                .kernel = part->env->kernel};
  PEXP_TRY(pexp_preconditioner_setup(part, gamma, fresh));
  if (is_embedded(inner->solver)) return first ? SUNLinSolInitialize(inner->solver) : 0;
  PEXP_TRY(form_system(part, gamma, fresh));
  return pexp_linear_setup(inner, first, &unused);
}

static int solve(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side) {
  (void)tol, (void)side;
  pexp_partition* const part = data;
  N_Vector copy = NULL, weights = pexp_view(part, part->env->weights);
  pexp_message unused;
  if (pexp_take(part->env, 1, &copy)) return -1;
  N_Vector b = pexp_view(part, copy); /* which the solver may overwrite */
  pexp_copy(part->env, r, b);
  const int flag =
      pexp_linear_solve(&part->own.inner, b, z, weights,
                        inner_accuracy * pexp_vec_norm(part->env->kernel, b, weights), &unused);
  pexp_give(part->env, 1, &copy);
  return flag;
}

bool pexp_offer_own_solver(pexp_partition* part, SUNExpSolver S) {
  if (!part->own.outer)
    part->own.outer = SUNLinSol_SPFGMR(pexp_view(part, part->env->weights), SUN_PREC_RIGHT, BASIS,
                                       part->env->ctx);
  part->own.inner.solver = NULL;
  pexp_stepping_offer(S, part->own.outer, NULL);
  SUNExpSolSetPreconditioner(S, part, set_up, solve);
  return part->own.outer;
}
