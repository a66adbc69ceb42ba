/* The options whose meaning in SUNDIALS differs from PEXPStep's. */
#include "swap/swap.h"

#include <string.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#if PEXP_SUNDIALS_VERSION >= 70800
#include <sunnonlinsol/sunnonlinsol_auto.h>
#endif

/* --- The method and its steps --- */

int pexp_swap_set_order(pexp_step* m, int order) {
  const char* const method = pexp_swap_of(m)->method;
  m->grid.order = order;
  return method ? PEXPStepSetMethodName(m, method) : PEXPStepSetOrder(m, order);
}

/* A program that leaves the limit alone has been seen to fit into 500 of SUNDIALS' steps. Ours are
 * fewer as a rule, but not always: at tight tolerances, and through pulses that SUNDIALS steps
 * over. */
int pexp_swap_set_max_steps(pexp_step* m, long steps) {
  const long usual_limit = 5000;
  return PEXPStepSetMaxNumSteps(m, steps ? steps : usual_limit);
}

int pexp_swap_set_defaults(pexp_step* m) {
  const ARKAccumError accumulation = m->accumulation.type;
  pexp_problem* const problem = &m->problem;
  PEXP_TRY(PEXPStepSetDefaults(m));
  m->accumulation.type = accumulation;
  m->grid.compensated = problem->autonomous = pexp_swap_of(m)->sets_up_always = false;
  m->env.calls.predict = NULL;
  m->env.calls.residual_serves = false;
  if (problem->given_fe && problem->given_fi) PEXP_TRY(PEXPStepSetImEx(m));
  PEXP_TRY(pexp_swap_set_linear(m, false, false));
  PEXP_TRY(pexp_swap_set_max_steps(m, 0));
  return pexp_swap_set_order(m, 0);
}

/* ARKODE has one field for this step and the first. Its sign is the direction. */
int pexp_swap_set_fixed_step(pexp_step* m, const char* function, double h) {
  PEXP_TRY(pexp_report(m, function, pexp_set_fixed_step(m, h, true)));
  m->controller.limits.first = 0;
  m->extension.first_step_is_due = h == 0 && m->clock.steps_since_restart;
  const bool turns = m->count.steps && h * m->clock.direction < 0 && !m->evolving;
  return turns ? PEXPStepSetStepDirection(m, h) : 0;
}

/* SUNDIALS reads it at the start of a run, and ARKODE also after Reset. */
int pexp_swap_set_first_step(pexp_step* m, const char* function, double h) {
  const double next_h = m->clock.next_h;
  if (pexp_has_fixed_step(m) && h != 0) return pexp_swap_set_fixed_step(m, function, h);
  PEXP_TRY(PEXPStepSetInitStep(m, h));
  m->extension.first_step_is_due = m->clock.steps_since_restart || m->evolving;
  if (m->extension.first_step_is_due) m->clock.next_h = next_h;
  return 0;
}

/* --- Outputs --- */

static int choose_interpolation(pexp_step* m) {
  const pexp_swap* const swap = pexp_swap_of(m);
  const bool is_bounded = swap->interpolant_degree == 0 || swap->interpolant_degree == 1;
  m->extension.interpolation = swap->has_no_interpolant ? PEXP_NO_INTERPOLANT
                               : is_bounded             ? PEXP_WITHIN_ENDS
                                                        : PEXP_ANY_INTERPOLANT;
  return 0;
}

int pexp_swap_set_interpolant_type(pexp_step* m, const char* function, int type) {
  const int none = -1; /* ARK_INTERP_NONE, from SUNDIALS 7.1 on */
  if (type != ARK_INTERP_HERMITE && type != ARK_INTERP_LAGRANGE && type != none)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "there is no interpolant of type %d", type);
  pexp_swap_of(m)->has_no_interpolant = type == none;
  return choose_interpolation(m);
}

int pexp_swap_set_interpolant_degree(pexp_step* m, const char* function, int degree) {
  const bool is_bounded = PEXP_SUNDIALS_VERSION >= 70100;
  if (degree > ARK_INTERP_MAX_DEGREE && is_bounded)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the degree %d is too high", degree);
  pexp_swap_of(m)->interpolant_degree = degree;
  return choose_interpolation(m);
}

/* --- Newton's method --- */

int pexp_swap_set_linear(pexp_step* m, bool linear, bool varies) {
  pexp_swap* const swap = pexp_swap_of(m);
  swap->is_linear = linear;
  swap->varies = varies;
  return linear ? PEXPStepSetLinear(m, varies || swap->sets_up_always) : PEXPStepSetNonlinear(m);
}

/* Below 0 it asks for a fresh matrix at each step, even of a function that is called constant. */
int pexp_swap_set_setup_frequency(pexp_step* m, int steps) {
  pexp_swap* const swap = pexp_swap_of(m);
  const bool changes = swap->is_linear && swap->sets_up_always != (steps < 0);
  swap->sets_up_always = steps < 0;
  return changes ? pexp_swap_set_linear(m, true, swap->varies) : 0;
}

#define IS_SOLVER(solver, module)                                                                  \
  PEXP_IS_STOCK((solver)->ops->solve, SUNNonlinSolSolve_##module,                                  \
                PEXP_SHIFT((solver)->ops->gettype, SUNNonlinSolGetType_##module))

static bool only_solves(SUNNonlinearSolver solver) {
#if PEXP_SUNDIALS_VERSION >= 70800
  if (IS_SOLVER(solver, Auto)) return true;
#endif
  return IS_SOLVER(solver, Newton) || IS_SOLVER(solver, FixedPoint);
}

/* A solver of the program's own may do more than solve, such as impose a bound. A program that
 * overlooks the refusal must not go on without that. */
int pexp_swap_set_nonlinear_solver(pexp_step* m, const char* function, SUNNonlinearSolver solver) {
  static const char* const refusal =
      "PEXPStep cannot run a nonlinear solver of the program's own; if that does nothing but "
      "solve, set PEXPRK_IGNORE_NONLINEAR_SOLVER=1";
  const char* const ignores = getenv("PEXPRK_IGNORE_NONLINEAR_SOLVER");
  if (!solver || !solver->ops)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the nonlinear solver is NULL");
  const bool passes = only_solves(solver) || (ignores && strcmp(ignores, "1") == 0);
  m->extension.obstacle = passes ? NULL : refusal;
  if (!passes) return pexp_swap_fail(m, function, ARK_ILL_INPUT, "%s", refusal);
  return pexp_swap_set_residual_rhs(m, NULL); /* as SUNDIALS does */
}

int pexp_swap_set_residual_rhs(pexp_step* m, ARKRhsFn f) {
  if (f != m->env.calls.residual_fi && !m->evolving) pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->env.calls.residual_fi = f;
  return 0;
}

int pexp_swap_set_rhs_hook(pexp_step* m, ARKPostProcessFn* place, ARKPostProcessFn hook) {
  *place = hook;
  pexp_invalidate(m, PEXP_USER_RAN);
  return 0;
}

/* --- Linear solvers --- */

static int forget_callbacks(pexp_step* m) {
  PEXP_TRY(PEXPStepSetJacFn(m, NULL));
  PEXP_TRY(PEXPStepSetJacTimes(m, NULL, NULL));
  PEXP_TRY(PEXPStepSetJacTimesRhsFn(m, NULL));
  m->problem.partition->given.band.named = false;
  return PEXPStepSetPreconditioner(m, NULL, NULL);
}

int pexp_swap_name_band(pexp_step* m, sunindextype lower, sunindextype upper) {
  PEXP_TRY(PEXPStepSetPreconditioner(m, NULL, NULL));
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->problem.partition->given.band =
      (pexp_named_band){pexp_vec_length(m->y) >= PEXP_SMALLEST_SEARCHED, lower > 0 ? lower : 0,
                        upper > 0 ? upper : 0};
  return 0;
}

int pexp_swap_use_diagonal(pexp_step* m) {
  PEXP_TRY(forget_callbacks(m));
  m->problem.partition->given.linear_solver = NULL;
  m->problem.partition->given.matrix = NULL;
  return pexp_swap_name_band(m, 0, 0);
}

/* SUNDIALS starts each linear solver with difference quotients and no preconditioner: a JacFn for
 * the matrix before might not suit this one. */
int pexp_swap_set_linear_solver(pexp_step* m, SUNLinearSolver LS, SUNMatrix A) {
  PEXP_TRY(PEXPStepSetLinearSolver(m, LS, A));
  return forget_callbacks(m);
}
