/* The options of step control. */
#include "step/state.h"

#include <math.h>
#include <string.h>

const pexp_control pexp_default_control = {
    .largest = INFINITY,
    .max_steps = 500,
    .max_error_fails = 7,
    .max_retries = 10,
    .max_constraint_fails = 10,
    .small_error_fails = 2,
    .safety = 0.9,
    .bias = 1,
    .growth = 4,
    .first_growth = 1e4,
    .reduction = 0.1,
    .error_fail_growth = 0.3,
    .retry_growth = 0.25,
    .hold_lower = 1,
    .hold_upper = 1,
    .cfl = 0.5,
    .method = -1, /* none of ARKODE's */
    .past_error = {1, 1},
};

int PEXPStepSetDefaults(void* mem) {
  PEXP_ENTER_IDLE(mem);
  PEXPStepSetFixedStep(m, 0);
  m->control = pexp_default_control;
  m->has_stop = false;
  m->phi_tol = 0;
  m->accumulation.type = ARK_ACCUMERROR_NONE;
  m->tolerance_scale = 1;
  PEXPStepSStolerances(m, 1e-4, 1e-9);
  m->tolerances_given = false;
  return PEXPStepSetOrder(m, 0);
}

int PEXPStepSetFixedStep(void* mem, sunrealtype h) {
  PEXP_ENTER(mem);
  if (!isfinite(h)) return pexp_refuse(m, "the step is NaN or Inf");
  const bool switches = (h == 0) != (m->control.fixed == 0);
  if (switches && m->evolving)
    return pexp_refuse(m, "a callback cannot turn error control on or off");
  if (switches && m->order == 1) pexp_unsettle(m);
  m->control.fixed = fabs(h);
  if (h != 0 || (switches && !m->count.steps)) m->next_h = fabs(h);
  return ARK_SUCCESS;
}

int PEXPStepSetInitStep(void* mem, sunrealtype h) {
  PEXP_ENTER(mem);
  if (!isfinite(h)) return pexp_refuse(m, "the step is NaN or Inf");
  m->control.first = h;
  m->next_h = 0;
  return ARK_SUCCESS;
}

int PEXPStepSetMinStep(void* mem, sunrealtype hmin) {
  PEXP_ENTER(mem);
  if (!isfinite(hmin) || hmin > m->control.largest)
    return pexp_refuse(m, "the smallest step is not finite, or is above the largest");
  m->control.smallest = fmax(hmin, 0);
  return ARK_SUCCESS;
}

int PEXPStepSetMaxStep(void* mem, sunrealtype hmax) {
  PEXP_ENTER(mem);
  if (isnan(hmax) || (hmax > 0 && hmax < m->control.smallest))
    return pexp_refuse(m, "the largest step is NaN, or is below the smallest");
  m->control.largest = hmax > 0 ? hmax : INFINITY;
  return ARK_SUCCESS;
}

int PEXPStepSetStepDirection(void* mem, sunrealtype direction) {
  PEXP_ENTER_IDLE(mem);
  if (isnan(direction)) return pexp_refuse(m, "the direction is NaN");
  if (direction == 0 || direction * m->direction > 0) return ARK_SUCCESS;
  pexp_rewind(m);
  m->direction = copysign(1, direction);
  m->control.first = copysign(m->control.first, direction);
  m->t_start = m->t;
  m->roots.started = false;
  return ARK_SUCCESS;
}

int PEXPStepSetMaxNumSteps(void* mem, long int steps) {
  PEXP_ENTER(mem);
  m->control.max_steps = steps ? steps : pexp_default_control.max_steps;
  return ARK_SUCCESS;
}

/* Sets the field at that offset in pexp_control to the value, or to its default. */
static int set_field(const char* function, void* mem, size_t offset, size_t size,
                     const void* value) {
  if (!pexp_is_step(mem)) return pexp_report_null(function);
  memcpy((char*)&((pexp_step*)mem)->control + offset,
         value ? value : (const char*)&pexp_default_control + offset, size);
  return ARK_SUCCESS;
}

#define SET(field, value, in_range)                                                                \
  set_field(__func__, mem, offsetof(pexp_control, field), sizeof pexp_default_control.field,       \
            (in_range) ? &(value) : NULL)

int PEXPStepSetMaxErrTestFails(void* mem, int fails) {
  return SET(max_error_fails, fails, fails > 0);
}

int PEXPStepSetMaxConvFails(void* mem, int fails) { return SET(max_retries, fails, fails > 0); }

int PEXPStepSetMaxNumConstrFails(void* mem, int fails) {
  return SET(max_constraint_fails, fails, fails > 0);
}

int PEXPStepSetSmallNumEFails(void* mem, int fails) {
  return SET(small_error_fails, fails, fails > 0);
}

int PEXPStepSetSafetyFactor(void* mem, sunrealtype safety) {
  PEXP_ENTER(mem);
  if (safety > 1) return pexp_refuse(m, "the safety factor is above 1");
  return SET(safety, safety, safety > 0);
}

int PEXPStepSetErrorBias(void* mem, sunrealtype bias) {
  return SET(bias, bias, bias >= 1 && isfinite(bias));
}

int PEXPStepSetMaxGrowth(void* mem, sunrealtype ratio) { return SET(growth, ratio, ratio > 1); }

int PEXPStepSetMaxFirstGrowth(void* mem, sunrealtype ratio) {
  return SET(first_growth, ratio, ratio > 1);
}

int PEXPStepSetMinReduction(void* mem, sunrealtype ratio) {
  return SET(reduction, ratio, ratio > 0 && ratio < 1);
}

int PEXPStepSetMaxEFailGrowth(void* mem, sunrealtype ratio) {
  return SET(error_fail_growth, ratio, ratio > 0 && ratio <= 1);
}

int PEXPStepSetMaxCFailGrowth(void* mem, sunrealtype ratio) {
  return SET(retry_growth, ratio, ratio > 0 && ratio <= 1);
}

int PEXPStepSetCFLFraction(void* mem, sunrealtype fraction) {
  return SET(cfl, fraction, fraction > 0);
}

int PEXPStepSetAdaptivityAdjustment(void* mem, int adjustment) {
  return SET(order_adjustment, adjustment, adjustment > -100 && adjustment < 100);
}

int PEXPStepSetFixedStepBounds(void* mem, sunrealtype lower, sunrealtype upper) {
  const bool in_range = lower <= 1 && upper >= 1;
  PEXP_TRY(SET(hold_lower, lower, in_range));
  return SET(hold_upper, upper, in_range);
}

int PEXPStepSetStabilityFn(void* mem, ARKExpStabFn stable, void* data) {
  PEXP_ENTER(mem);
  m->control.stable = stable;
  m->control.stable_data = data;
  return ARK_SUCCESS;
}
