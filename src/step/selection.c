#include "step/selection.h"

#include "method/rodas.h"
#include "policy/method.h"
#include "step/operators.h"

#include <math.h>

/* --- Before the first step --- */

int pexp_load_method(pexp_step* m, pexp_role role, const char* name) {
  pexp_scheme** const scheme = &m->methods.scheme[role];
  m->methods.in_use[role] = false;
  if (!name) return 0;
  if (!*scheme) *scheme = malloc(sizeof **scheme);
  if (!*scheme) return pexp_no_memory(&m->env);
  pexp_table_load(&(*scheme)->table, pexp_table_find(name));
  pexp_scheme_compile(*scheme);
  m->methods.in_use[role] = true;
  return 0;
}

/* The defaults have order 5 wherever that pays, so to ask for it is to ask for nothing. */
int pexp_wanted_order(const pexp_step* m) {
  const int order = m->methods.order;
  if (pexp_has_grid(m) && order && order < PEXP_LEAST_GUARDED_ORDER)
    return PEXP_LEAST_GUARDED_ORDER;
  return pexp_is_adaptive(m) && order == PEXP_HIGHEST_ORDER ? 0 : order;
}

const char* pexp_rosenbrock_obstacle(const pexp_step* m) {
  const pexp_partition* const part = m->problem.partition;
  if (m->problem.count > 1) return "there are several partitions";
  if (part->source == PEXP_NO_OPERATOR) return "the partition is explicit";
  if (pexp_is_found(part) && part->source != PEXP_FOUND_MATRIX && part->found->varying)
    return "the operator is a part of it";
  if (part->fe) return "the operator comes from fi and leaves out fe";
  if (part->given.quotient_rhs) return "the quotients use another function";
  if (m->methods.jac_frequency > 1 && !part->given.constant) return "it is kept over several steps";
  return NULL;
}

static pexp_problem_kind kind_of(const pexp_problem* problem) {
  if (problem->count == 1)
    return pexp_is_constant(problem->partition) ? PEXP_CONSTANT_OPERATOR : PEXP_VARYING_OPERATOR;
  return problem->partitioning == PEXP_ADDITIVE ? PEXP_SEVERAL_ADDITIVE : PEXP_SEVERAL_COMPONENTS;
}

static int check_named_method(pexp_step* m) {
  const struct PEXPTable_* const table = &m->methods.scheme[PEXP_GENERAL]->table;
  const char* const obstacle = pexp_rosenbrock_obstacle(m);
  m->methods.in_use[PEXP_ROSENBROCK] = m->methods.in_use[PEXP_RIVAL] = false;
  const char* const name = m->methods.named_rodas ? m->methods.named_rodas->name : table->name;
  if ((table->rosenbrock || m->methods.named_rodas == &pexp_rodas5p) && obstacle)
    return pexp_fail(&m->env.message, ARK_ILL_INPUT,
                     "%s is a Rosenbrock method and needs the exact Jacobian, but %s", name,
                     obstacle);
  PEXP_TRACE(&m->env.trace, "method", "%s, because it was asked for", name);
  return 0;
}

int pexp_select_methods(pexp_step* m) {
  pexp_policies* const policies = &m->policies;
  policies->trust = (pexp_trust){.next_check = m->count.steps};
  policies->explicit_steps = (pexp_explicit_policy){.step = -2};
  policies->stand_in = policies->multistep = (pexp_contest){0};
  m->methods.rodas = NULL;
  m->methods.is_whole = !pexp_rosenbrock_obstacle(m);
  policies->last = (pexp_last_step){.tally = policies->last.tally};
  if (m->methods.named) return check_named_method(m);
  const pexp_method_facts facts = {kind_of(&m->problem), pexp_wanted_order(m), !pexp_is_adaptive(m),
                                   m->tolerances.reltol, !pexp_rosenbrock_obstacle(m)};
  const pexp_method_choice choice = pexp_default_methods(&facts, &m->env.trace);
  policies->trials = pexp_trials_start(choice.general, choice.rival,
                                       facts.kind == PEXP_SEVERAL_COMPONENTS, m->count.steps);
  PEXP_TRY(pexp_load_method(m, PEXP_GENERAL, choice.general));
  PEXP_TRY(pexp_load_method(m, PEXP_ROSENBROCK, choice.rosenbrock));
  return pexp_load_method(m, PEXP_RIVAL, choice.rival);
}

/* --- Before each step --- */

/* One who names the method or fixes the step expects the paper's scheme. */
bool pexp_select_balancing(const pexp_step* m) {
  if (m->problem.partitioning != PEXP_ADDITIVE || !m->policies.on[PEXP_BALANCING]) return false;
  const bool on = m->methods.balance_asked || (pexp_is_adaptive(m) && !m->methods.named);
  if (on && !m->stepper.has_shifts)
    PEXP_TRACE(&m->env.trace, "balancing", "the split is balanced, because %s",
               m->methods.balance_asked ? "that was asked for" : "no method or step was chosen");
  return on;
}

void pexp_select_role(pexp_step* m) {
  pexp_methods* const methods = &m->methods;
  pexp_policies* const policies = &m->policies;
  methods->role = methods->in_use[PEXP_ROSENBROCK] && pexp_operator_is_exact(m) ? PEXP_ROSENBROCK
                                                                                : PEXP_GENERAL;
  if (policies->on[PEXP_METHOD_TRIALS] && !methods->rodas && methods->in_use[PEXP_RIVAL] &&
      pexp_is_adaptive(m) &&
      pexp_trials_choose(&policies->trials, m->count.steps, fabs(m->clock.last_h), &m->clock.next_h,
                         &m->env.trace))
    methods->role = PEXP_RIVAL;
}

/* --- Before each attempt --- */

static int load_last_resort(pexp_step* m) {
  if (m->methods.in_use[PEXP_LAST_RESORT]) return 0;
  PEXP_TRY(pexp_load_method(m, PEXP_LAST_RESORT, PEXP_LOW_ORDER_METHOD));
  return pexp_stepper_prepare(&m->stepper, m->methods.scheme[PEXP_LAST_RESORT]->stages, false);
}

static int plan_for_rounding(pexp_step* m, pexp_rounding_plan* plan) {
  pexp_rounding_policy* const state = &m->policies.rounding;
  const double h = m->clock.next_h, size = m->tolerances.size;
  const pexp_rounding_facts facts = {h, size, fmin(size, h * pexp_stepper_slope_size(&m->stepper))};
  const double harmless = pexp_harmless_stiffness(state, facts);
  if (!state->is_lasting && state->stiffness.weighted > harmless) {
    pexp_attempt planned = m->attempt;
    planned.h = m->clock.direction * h;
    PEXP_TRY(pexp_probe_lasting_stiffness(&m->stepper, &planned, harmless, &state->stiffness));
    state->is_lasting = true;
  }
  *plan = pexp_plan_for_rounding(state, facts, &m->env.trace);
  return 0;
}

int pexp_select_scheme(pexp_step* m, bool* lands) {
  pexp_attempt* const a = &m->attempt;
  const pexp_fallback_level level = a->estimate ? m->policies.fallback.level : PEXP_AS_CHOSEN;
  pexp_rounding_plan plan = {0};
  pexp_role role = m->methods.role;
  for (int p = 0; p < m->problem.count; p++)
    m->problem.partition[p].suspended |= level == PEXP_OPERATOR_OFF;
  a->rodas = m->methods.named_rodas || level == PEXP_AS_CHOSEN ? m->methods.rodas : NULL;
  a->scheme = a->rodas ? NULL : m->methods.scheme[role];
  a->refines = false;
  if (pexp_is_multistep(
          a)) { /* its corrections mend their own rounding, and its outputs are free */
    *lands &= m->extension.monitored;
    return 0;
  }
  if (m->policies.on[PEXP_ROUNDING_GUARD]) PEXP_TRY(plan_for_rounding(m, &plan));
  m->stepper.rounding = plan.noise;
  if (m->methods.named_rodas) return 0;
  m->policies.rounding.caution =
      m->policies.on[PEXP_ROUNDING_GUARD]
          ? pexp_caution_for_drift(&m->policies.rounding, m->tolerances.size)
          : 1;
  a->refines = a->rodas && (plan.is_inexact || m->policies.rounding.caution > 1);
  if (a->rodas && !plan.lands && pexp_products_are_linear(m)) return 0;
  a->rodas = NULL;
  a->refines = false;
  if (role == PEXP_ROSENBROCK && (level >= PEXP_NO_ROSENBROCK || plan.is_inexact))
    role = PEXP_GENERAL;
  if (level >= PEXP_LOW_ORDER) role = PEXP_LAST_RESORT;
  if (role == PEXP_LAST_RESORT) PEXP_TRY(load_last_resort(m));
  a->scheme = m->methods.scheme[role];
  a->by_images = (plan.by_images || !pexp_products_are_linear(m)) && a->scheme->has_images;
  *lands |= plan.lands;
  return 0;
}

/* --- After each attempt --- */

int pexp_monitor_split(pexp_step* m) {
  pexp_monitor* const monitor = &m->policies.monitor;
  const int count = m->problem.count;
  if (m->problem.given_partitioning != PEXP_ADDITIVE || !m->policies.on[PEXP_STABILITY_MONITOR] ||
      !pexp_monitor_is_due(monitor, count, m->count.attempts))
    return 0;
  pexp_split_sample sample = {count, .t = m->clock.t, .h = m->attempt.h,
                              .adaptive = m->attempt.estimate};
  bool measured = false;
  for (int p = 0; p < count; p++) sample.is_explicit[p] = !m->problem.partition[p].solver;
  PEXP_TRY(pexp_probe_rates(&m->stepper, &m->attempt, m->tolerances.size, sample.rate, &measured));
  if (measured && pexp_monitor_update(monitor, &m->methods.scheme[PEXP_GENERAL]->table, &sample,
                                      &m->env.message, &m->env.trace))
    pexp_report(m, "PEXPStepEvolve", ARK_WARNING);
  return 0;
}
