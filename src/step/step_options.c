/* The options of step control. */
#include "step/events.h"

#include <math.h>
#include <string.h>

static const double default_reltol = 1e-4, default_abstol = 1e-9; /* ARKODE's */

int PEXPStepSetDefaults(void* mem) {
  PEXP_ENTER_IDLE(mem);
  PEXPStepSetFixedStep(m, 0);
  m->controller = pexp_default_controller;
  m->clock.has_stop = false;
  m->tolerances.phi = 0;
  for (pexp_policy p = 0; p < PEXP_POLICIES; p++) m->policies.on[p] = pexp_policy_default(p);
  m->methods.balance_asked = false;
  m->accumulation.type = ARK_ACCUMERROR_NONE;
  m->tolerances.scale = 1;
  PEXPStepSStolerances(m, default_reltol, default_abstol);
  m->tolerances.given = false;
  return PEXPStepSetOrder(m, 0);
}

int pexp_set_fixed_step(pexp_step* m, double h, bool as_grid) {
  pexp_limits* const limits = &m->controller.limits;
  pexp_message* const message = &m->env.message;
  if (!isfinite(h)) return pexp_fail(message, ARK_ILL_INPUT, "the step is NaN or Inf");
  const bool switches = (h == 0) != (limits->fixed == 0) || (h != 0 && as_grid != m->grid.wanted);
  const bool had_grid = pexp_has_grid(m);
  /* To and from a grid the inner steps stay under error control, and need no other method. */
  const bool may_switch = m->hooks.between_steps && as_grid && pexp_is_adaptive(m);
  if (switches && m->evolving && !may_switch)
    return pexp_fail(message, ARK_ILL_INPUT, "a callback cannot turn error control on or off");
  if (switches && !m->evolving && m->methods.order > 0 &&
      m->methods.order < PEXP_LEAST_GUARDED_ORDER)
    pexp_invalidate(m, PEXP_OPTION_CHANGED);
  limits->fixed = fabs(h);
  limits->fixed_direction = copysign(1, h);
  m->grid.wanted = as_grid;
  if (switches) pexp_give(&m->env, 1, &m->grid.error);
  if (had_grid && pexp_has_grid(m)) return 0; /* the inner steps keep their size */
  if (h != 0 || (switches && !m->count.steps)) m->clock.next_h = fabs(h);
  return 0;
}

int PEXPStepSetFixedStep(void* mem, sunrealtype h) {
  PEXP_ENTER(mem);
  return pexp_report(m, __func__, pexp_set_fixed_step(m, h, false));
}

int PEXPStepSetMaxHnilWarns(void* mem, int warnings) {
  PEXP_ENTER(mem);
  m->controller.limits.max_lost_step_warnings =
      warnings ? warnings : pexp_default_controller.limits.max_lost_step_warnings;
  return ARK_SUCCESS;
}

int PEXPStepSetInitStep(void* mem, sunrealtype h) {
  PEXP_ENTER(mem);
  if (!isfinite(h)) return pexp_refuse(m, "the step is NaN or Inf");
  m->controller.limits.first = h;
  m->clock.next_h = 0;
  return ARK_SUCCESS;
}

int PEXPStepSetMinStep(void* mem, sunrealtype hmin) {
  PEXP_ENTER(mem);
  if (!isfinite(hmin) || hmin > m->controller.limits.largest)
    return pexp_refuse(m, "the smallest step is not finite, or is above the largest");
  m->controller.limits.smallest = fmax(hmin, 0);
  return ARK_SUCCESS;
}

int PEXPStepSetMaxStep(void* mem, sunrealtype hmax) {
  PEXP_ENTER(mem);
  if (isnan(hmax) || (hmax > 0 && hmax < m->controller.limits.smallest))
    return pexp_refuse(m, "the largest step is NaN, or is below the smallest");
  m->controller.limits.largest = hmax > 0 ? hmax : INFINITY;
  return ARK_SUCCESS;
}

int PEXPStepSetStepDirection(void* mem, sunrealtype direction) {
  PEXP_ENTER_IDLE(mem);
  if (isnan(direction)) return pexp_refuse(m, "the direction is NaN");
  if (direction == 0 || direction * m->clock.direction > 0) return ARK_SUCCESS;
  pexp_invalidate(m, PEXP_TURNED);
  m->clock.direction = copysign(1, direction);
  m->controller.limits.first = copysign(m->controller.limits.first, direction);
  m->clock.t_start = m->clock.t;
  return ARK_SUCCESS;
}

int PEXPStepSetMaxNumSteps(void* mem, long int steps) {
  PEXP_ENTER(mem);
  m->controller.limits.max_steps = steps ? steps : pexp_default_controller.limits.max_steps;
  return ARK_SUCCESS;
}

/* Sets the field at that offset in pexp_controller to the value, or to its default. */
static int set_field(const char* function, void* mem, size_t offset, size_t size,
                     const void* value) {
  if (!pexp_is_step(mem)) return pexp_report_null(function);
  memcpy((char*)&((pexp_step*)mem)->controller + offset,
         value ? value : (const char*)&pexp_default_controller + offset, size);
  return ARK_SUCCESS;
}

#define SET(field, value, in_range)                                                                \
  set_field(__func__, mem, offsetof(pexp_controller, field), sizeof pexp_default_controller.field, \
            (in_range) ? &(value) : NULL)

int PEXPStepSetMaxErrTestFails(void* mem, int fails) {
  return SET(limits.max_error_fails, fails, fails > 0);
}

int PEXPStepSetMaxConvFails(void* mem, int fails) {
  return SET(limits.max_retries, fails, fails > 0);
}

int PEXPStepSetMaxNumConstrFails(void* mem, int fails) {
  return SET(limits.max_constraint_fails, fails, fails > 0);
}

int PEXPStepSetSmallNumEFails(void* mem, int fails) {
  return SET(gains.small_error_fails, fails, fails > 0);
}

int PEXPStepSetSafetyFactor(void* mem, sunrealtype safety) {
  PEXP_ENTER(mem);
  if (safety > 1) return pexp_refuse(m, "the safety factor is above 1");
  return SET(gains.safety, safety, safety > 0);
}

int PEXPStepSetErrorBias(void* mem, sunrealtype bias) {
  return SET(gains.bias, bias, bias >= 1 && isfinite(bias));
}

int PEXPStepSetMaxGrowth(void* mem, sunrealtype ratio) {
  return SET(gains.growth, ratio, ratio > 1);
}

int PEXPStepSetMaxFirstGrowth(void* mem, sunrealtype ratio) {
  return SET(gains.first_growth, ratio, ratio > 1);
}

int PEXPStepSetMinReduction(void* mem, sunrealtype ratio) {
  return SET(gains.reduction, ratio, ratio > 0 && ratio < 1);
}

int PEXPStepSetMaxEFailGrowth(void* mem, sunrealtype ratio) {
  return SET(gains.error_fail_growth, ratio, ratio > 0 && ratio <= 1);
}

int PEXPStepSetMaxCFailGrowth(void* mem, sunrealtype ratio) {
  return SET(gains.retry_growth, ratio, ratio > 0 && ratio <= 1);
}

int PEXPStepSetCFLFraction(void* mem, sunrealtype fraction) {
  return SET(gains.cfl, fraction, fraction > 0);
}

int PEXPStepSetAdaptivityAdjustment(void* mem, int adjustment) {
  const int absurd = 100;
  return SET(gains.order_adjustment, adjustment, adjustment > -absurd && adjustment < absurd);
}

int PEXPStepSetFixedStepBounds(void* mem, sunrealtype lower, sunrealtype upper) {
  const bool in_range = lower <= 1 && upper >= 1;
  PEXP_TRY(SET(gains.hold_lower, lower, in_range));
  return SET(gains.hold_upper, upper, in_range);
}

int PEXPStepSetStabilityFn(void* mem, ARKExpStabFn stable, void* data) {
  PEXP_ENTER(mem);
  m->controller.stable = stable;
  m->controller.stable_data = data;
  return ARK_SUCCESS;
}
