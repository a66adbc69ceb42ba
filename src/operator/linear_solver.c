#include "operator/linear_solver.h"

#include <math.h>

enum { MAX_RESTARTS = 200 };
static const double stalled = 0.9; /* the residual after a restart, by that before */

static int relay_times(void* data, N_Vector x, N_Vector y) {
  pexp_linear_system* const system = data;
  system->callback = "ATimes";
  return system->callback_flag = system->times(system->data, x, y);
}

/* A solver that was created to precondition must have something to call. */
static int relay_precondition(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side) {
  pexp_linear_system* const system = data;
  system->callback = "preconditioner";
  if (system->precondition)
    return system->callback_flag = system->precondition(system->data, r, z, tol, side);
  pexp_vec_scale(system->kernel, 1, r, z);
  return 0;
}

static int flag_of(const pexp_linear_system* system, int flag, const char* action,
                   pexp_message* message) {
  if (system->callback_flag)
    return pexp_fail(
        message, system->callback_flag > 0 ? SUNEXP_CALLBACK_RECVR : SUNEXP_CALLBACK_FAIL,
        "the linear solver's %s callback failed with %d", system->callback, system->callback_flag);
  if (!flag) return 0;
  return pexp_fail(message, flag > 0 ? SUNEXP_CONV_FAIL : SUNEXP_UNSUPPORTED,
                   "the linear solver's %s failed with %d", action, flag);
}

int pexp_linear_setup(pexp_linear_system* system, bool new_pattern, pexp_message* message) {
  SUNLinearSolver solver = system->solver;
  int flag = 0;
  system->callback_flag = 0;
  if (!pexp_linear_is_direct(solver) && solver->ops->setatimes)
    flag = SUNLinSolSetATimes(solver, system, relay_times);
  if (!flag && !pexp_linear_is_direct(solver) && solver->ops->setpreconditioner)
    flag = SUNLinSolSetPreconditioner(solver, system, NULL, relay_precondition);
  if (!flag && new_pattern) flag = SUNLinSolInitialize(solver);
  if (!flag) flag = SUNLinSolSetup(solver, system->matrix);
  return flag_of(system, flag, "setup", message);
}

static int iterate(pexp_linear_system* system, N_Vector b, N_Vector x, double tol) {
  SUNLinearSolver solver = system->solver;
  double residual = INFINITY;
  int flag = 0;
  pexp_vec_zero(x);
  for (int restart = 0; restart < MAX_RESTARTS; restart++) {
    SUNLinSolSetZeroGuess(solver, restart == 0);
    flag = SUNLinSolSolve(solver, system->matrix, x, b, tol);
    system->iterations += SUNLinSolNumIters(solver);
    if (flag != SUNLS_RES_REDUCED || !(SUNLinSolResNorm(solver) < stalled * residual)) break;
    residual = SUNLinSolResNorm(solver);
  }
  return flag;
}

int pexp_linear_solve(pexp_linear_system* system, N_Vector b, N_Vector x, N_Vector weights,
                      double tol, pexp_message* message) {
  SUNLinearSolver solver = system->solver;
  system->callback_flag = 0;
  if (pexp_linear_is_direct(solver))
    return flag_of(system, SUNLinSolSolve(solver, system->matrix, x, b, 0), "solve", message);
  if (solver->ops->setscalingvectors)
    SUNLinSolSetScalingVectors(solver, weights,
                               system->solution_weights ? system->solution_weights : weights);
  else if (weights)
    tol /= pexp_vec_largest(weights);
  const int flag = iterate(system, b, x, tol);
  system->failures += flag != 0;
  return flag_of(system, flag, "iteration", message);
}
