/* PEXPStep behind SUNDIALS' two interfaces for a stepper inside another integrator. */
#include "swap/swap.h"

#include <arkode/arkode_mristep.h>

static void set_forcing(pexp_step* m, double shift, double scale, N_Vector* forcing, int count) {
  /* What was integrated beyond the last output had another right-hand side. */
  if (m->clock.t_returned != m->clock.t) pexp_invalidate(m, PEXP_COURSE_CHANGED);
  m->problem.forcing = (pexp_forcing){count > 0 ? count : 0, forcing, shift, scale};
}

static int full_rhs(pexp_step* m, double t, N_Vector y, N_Vector f) {
  PEXP_TRY(pexp_check_state(&m->env, y, "y"));
  PEXP_TRY(pexp_check_state(&m->env, f, "f"));
  PEXP_TRY(pexp_prepare(m));
  return -abs(pexp_problem_rhs(&m->problem, t, y, f));
}

/* --- MRIStepInnerStepper --- */

static pexp_step* inner_object(MRIStepInnerStepper stepper) {
  void* mem = NULL;
  MRIStepInnerStepper_GetContent(stepper, &mem);
  return mem;
}

/* Before 7.2, MRIStep takes a positive result for success. */
static int inner_result(int flag) {
  const bool shorter_may_do =
      flag == ARK_TOO_MUCH_WORK || flag == ARK_CONV_FAILURE || flag == ARK_ERR_FAILURE;
  const bool retries = PEXP_SUNDIALS_VERSION >= 70200;
  if (flag >= 0) return 0;
  return shorter_may_do && retries ? 1 : -1;
}

/* MRIStep takes whatever comes back for the state at tout, so a root must not end the call. */
static int evolve_to(pexp_step* m, double tout, N_Vector y) {
  double t = 0;
  int flag = PEXPStepSetStopTime(m, tout);
  if (flag) return flag;
  do flag = PEXPStepEvolve(m, tout, y, &t, ARK_NORMAL);
  while (flag == ARK_ROOT_RETURN);
  PEXPStepClearStopTime(m);
  return flag;
}

static int inner_evolve(MRIStepInnerStepper stepper, sunrealtype t0, sunrealtype tout, N_Vector y) {
  pexp_step* const m = inner_object(stepper);
  double shift = 0, scale = 1;
  N_Vector* forcing = NULL;
  int count = 0;
  if (MRIStepInnerStepper_GetForcingData(stepper, &shift, &scale, &forcing, &count)) return -1;
  PEXPStepSetStepDirection(m, tout - t0);
  set_forcing(m, shift, scale, forcing, count);
  const int flag = evolve_to(m, tout, y);
  set_forcing(m, 0, 1, NULL, 0);
  return inner_result(flag);
}

static int inner_full_rhs(MRIStepInnerStepper stepper, sunrealtype t, N_Vector y, N_Vector f,
                          int mode) {
  (void)mode; /* nothing is kept from earlier calls */
  pexp_step* const m = inner_object(stepper);
  return pexp_report(m, "MRIStepInnerStepper", full_rhs(m, t, y, f)) ? -1 : 0;
}

/* MRIStep resets between the stages of a step, and reads the error of all of them. */
static int inner_reset(MRIStepInnerStepper stepper, sunrealtype t, N_Vector y) {
  return pexp_swap_reset(inner_object(stepper), t, y) ? -1 : 0;
}

#ifdef PEXPRK_HAVE_SUNSTEPPER
static int inner_error(MRIStepInnerStepper stepper, sunrealtype* error) {
  const int flag = PEXPStepGetAccumulatedError(inner_object(stepper), error);
  return flag == ARK_WARNING ? 1 : inner_result(flag);
}

static int inner_restart_error(MRIStepInnerStepper stepper) {
  return inner_result(PEXPStepResetAccumulatedError(inner_object(stepper)));
}

static int inner_set_tolerance(MRIStepInnerStepper stepper, sunrealtype reltol) {
  if (!(reltol > 0)) return -1;
  inner_object(stepper)->tolerances.reltol = reltol;
  return 0;
}
#endif

int PEXPStepCreateMRIStepInnerStepper(void* mem, MRIStepInnerStepper* stepper) {
  PEXP_ENTER(mem);
  if (!stepper) return pexp_refuse(m, "the place for the stepper is NULL");
  if (MRIStepInnerStepper_Create(m->env.ctx, stepper))
    return pexp_report(m, __func__, pexp_no_memory(&m->env));
  MRIStepInnerStepper_SetContent(*stepper, m);
  MRIStepInnerStepper_SetEvolveFn(*stepper, inner_evolve);
  MRIStepInnerStepper_SetFullRhsFn(*stepper, inner_full_rhs);
  MRIStepInnerStepper_SetResetFn(*stepper, inner_reset);
#ifdef PEXPRK_HAVE_SUNSTEPPER
  MRIStepInnerStepper_SetAccumulatedErrorGetFn(*stepper, inner_error);
  MRIStepInnerStepper_SetAccumulatedErrorResetFn(*stepper, inner_restart_error);
  MRIStepInnerStepper_SetRTolFn(*stepper, inner_set_tolerance);
#endif
  return ARK_SUCCESS;
}

/* --- SUNStepper --- */

#ifdef PEXPRK_HAVE_SUNSTEPPER
static pexp_step* object(SUNStepper stepper) {
  void* mem = NULL;
  SUNStepper_GetContent(stepper, &mem);
  return mem;
}

static SUNErrCode result(SUNStepper stepper, int flag) {
  SUNStepper_SetLastFlag(stepper, flag);
  return flag < 0 ? SUN_ERR_OP_FAIL : SUN_SUCCESS;
}

static SUNErrCode evolve(SUNStepper stepper, sunrealtype tout, N_Vector y, sunrealtype* t) {
  return result(stepper, PEXPStepEvolve(object(stepper), tout, y, t, ARK_NORMAL));
}

static SUNErrCode one_step(SUNStepper stepper, sunrealtype tout, N_Vector y, sunrealtype* t) {
  return result(stepper, PEXPStepEvolve(object(stepper), tout, y, t, ARK_ONE_STEP));
}

static SUNErrCode evaluate(SUNStepper stepper, sunrealtype t, N_Vector y, N_Vector f,
                           SUNFullRhsMode mode) {
  (void)mode;
  pexp_step* const m = object(stepper);
  return result(stepper, pexp_report(m, "SUNStepper_FullRhs", full_rhs(m, t, y, f)));
}

static SUNErrCode reset(SUNStepper stepper, sunrealtype t, N_Vector y) {
  return result(stepper, PEXPStepReset(object(stepper), t, y));
}

static SUNErrCode stop_at(SUNStepper stepper, sunrealtype t) {
  return result(stepper, PEXPStepSetStopTime(object(stepper), t));
}

static SUNErrCode turn(SUNStepper stepper, sunrealtype direction) {
  return result(stepper, PEXPStepSetStepDirection(object(stepper), direction));
}

static SUNErrCode force(SUNStepper stepper, sunrealtype shift, sunrealtype scale, N_Vector* forcing,
                        int count) {
  pexp_step* const m = object(stepper);
  int flag =
      count > 0 && !forcing ? pexp_fail(&m->env.message, ARK_ILL_INPUT, "forcing is NULL") : 0;
  for (int i = 0; i < count && !flag; i++)
    flag = pexp_check_state(&m->env, forcing[i], "a forcing");
  if (!flag) set_forcing(m, shift, scale, forcing, count);
  return result(stepper, pexp_report(m, "SUNStepper_SetForcing", flag));
}

#if PEXP_SUNDIALS_VERSION >= 70300
static SUNErrCode start_anew(SUNStepper stepper, sunrealtype t, N_Vector y) {
  pexp_step* const m = object(stepper);
  return result(stepper, PEXPStepReInit(m, m->problem.given_fe, m->problem.given_fi, t, y));
}

static SUNErrCode count_steps(SUNStepper stepper, suncountertype* steps) {
  *steps = object(stepper)->count.steps;
  return SUN_SUCCESS;
}
#endif

int PEXPStepCreateSUNStepper(void* mem, SUNStepper* stepper) {
  PEXP_ENTER(mem);
  if (!stepper) return pexp_refuse(m, "the place for the stepper is NULL");
  if (SUNStepper_Create(m->env.ctx, stepper))
    return pexp_report(m, __func__, pexp_no_memory(&m->env));
  SUNStepper_SetContent(*stepper, m);
  SUNStepper_SetEvolveFn(*stepper, evolve);
  SUNStepper_SetOneStepFn(*stepper, one_step);
  SUNStepper_SetFullRhsFn(*stepper, evaluate);
  SUNStepper_SetResetFn(*stepper, reset);
  SUNStepper_SetStopTimeFn(*stepper, stop_at);
  SUNStepper_SetStepDirectionFn(*stepper, turn);
  SUNStepper_SetForcingFn(*stepper, force);
#if PEXP_SUNDIALS_VERSION >= 70300
  SUNStepper_SetReInitFn(*stepper, start_anew);
  SUNStepper_SetGetNumStepsFn(*stepper, count_steps);
#endif
  return ARK_SUCCESS;
}
#endif
