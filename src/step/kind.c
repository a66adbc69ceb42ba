#include "step/kind.h"

#include "method/explicit.h"
#include "method/multistep.h"
#include "policy/multistep.h"
#include "step/operators.h"
#include "step/selection.h"

#include <math.h>

/* A method or solver that the user chose is used for every step. */
static bool is_left_to_us(const pexp_step* m) {
  const pexp_partition* const part = m->problem.partition;
  return !m->methods.named && !part->given.solver && !part->given.new_solver &&
         pexp_is_adaptive(m) && m->problem.partitioning == PEXP_SINGLE && part->solver;
}

/* The calls of f in a step that go into the operator. */
static double calls_for_operator(const pexp_partition* part) {
  if (part->source == PEXP_FOUND_MATRIX) return part->found->columns.groups;
  return part->source == PEXP_QUOTIENT_MATRIX ? pexp_partition_band_width(part) : 1;
}

void pexp_watch_step_limit(pexp_step* m, long taken, double tout) {
  pexp_policies* const policies = &m->policies;
  policies->short_of_steps &= taken > 0;
  if (policies->short_of_steps || !taken || pexp_has_grid(m) ||
      !pexp_is_short_of_steps(taken, fabs(tout - m->clock.t) / m->clock.next_h,
                              m->controller.limits.max_steps))
    return;
  policies->short_of_steps = true;
  PEXP_TRACE(&m->env.trace, "kind of step",
             "long ones are preferred, because the step limit is near");
}

/* --- Explicit steps --- */

static bool allows_explicit_steps(const pexp_step* m) {
  return m->policies.on[PEXP_EXPLICIT_STEPS] && is_left_to_us(m) && !pexp_wanted_order(m) &&
         !m->problem.mass.given.solver &&
         (!m->policies.short_of_steps || pexp_explicit_is_large(pexp_unknowns(m)));
}

static double steady_step(const pexp_step* m, bool is_priced, double radius) {
  if (is_priced)
    return m->policies.last.oscillates ? PEXP_EXPLICIT_IMAGINARY_REACH / radius : INFINITY;
  if (!isfinite(radius)) return INFINITY;
  return pexp_explicit_steady_step(
      pexp_stepping_region(m->problem.partition->solver, m->clock.direction));
}

bool pexp_select_explicit(pexp_step* m) {
  pexp_explicit_policy* const state = &m->policies.explicit_steps;
  const pexp_partition* const part = m->problem.partition;
  const pexp_clock* const clock = &m->clock;
  /* Where a stand-in has taken the last step, or might have on a small system, its cost is known.
   */
  const bool is_priced =
      m->attempt.rodas ||
      (m->attempt.scheme && pexp_explicit_is_middling(pexp_unknowns(m)) &&
       m->policies.on[PEXP_STAND_IN] &&
       pexp_contest_is_open(&m->policies.stand_in, PEXP_STAND_IN_CONTEST, &m->policies.last.facts));
  if (!allows_explicit_steps(m) || pexp_takes_multistep(m) || m->policies.multistep.trial ||
      m->policies.stand_in.trial || !clock->steps_since_restart) {
    state->left = 0;
    return false;
  }
  const double radius =
      is_priced ? m->policies.last.radius : pexp_stepping_radius(part->solver, clock->direction);
  const pexp_explicit_facts facts = {
      .steps = m->count.steps,
      .products = pexp_stepping_products(part->solver),
      .unknowns = pexp_unknowns(m),
      .last_h = fabs(clock->last_h),
      .least_h = pexp_limits_of(m)->smallest,
      .stages = m->attempt.scheme ? m->attempt.scheme->stages : 0,
      .last_cost = is_priced ? m->policies.last.facts.cost : 0,
      .kind = part->source == PEXP_QUOTIENT_PRODUCT ? PEXP_BY_QUOTIENT
              : part->source == PEXP_USER_PRODUCT   ? PEXP_BY_CALLBACK
                                                    : PEXP_BY_MATRIX,
      .radius = radius,
      .steady_h = steady_step(m, is_priced, radius),
      .distance = clock->has_stop ? fabs(clock->t_stop - clock->t) : INFINITY};
  return pexp_explicit_choose(state, &facts, &m->clock.next_h, &m->env.trace);
}

/* --- Costs --- */

/* Their stages are no values of the solution, which a stage hook may take them for. */
static bool allows_solves(const pexp_step* m) {
  return is_left_to_us(m) && !m->env.after_stage && !m->problem.mass.given.time_dependent &&
         m->methods.jac_frequency <= 1 && !pexp_has_cells(m->problem.partition);
}

/* The work of a step on the dense kinetics and on CVODE's examples. Its solves are loose. */
static const pexp_tally usual_multistep = {
    .calls = 4, .setups = 0.2, .solves = 1.5, .mass_solves = 2};

static pexp_tally tally_of(const pexp_step* m) {
  const pexp_partition* const part = m->problem.partition;
  pexp_tally tally = pexp_stepping_tally(part->solver);
  const long products = part->source == PEXP_QUOTIENT_PRODUCT ? part->stats.jtimes_evals : 0;
  tally.calls = (double)(part->stats.fi_evals + part->stats.dq_evals - products);
  tally.mass_solves =
      (double)m->problem.mass.count.solves * (1 + pexp_mass_iterations(&m->problem.mass));
  return tally;
}

void pexp_start_tally(pexp_step* m) {
  if (allows_solves(m)) m->policies.last.tally = tally_of(m);
}

void pexp_note_step_for_kind(pexp_step* m, double error) {
  const pexp_attempt* const a = &m->attempt;
  pexp_last_step* const last = &m->policies.last;
  if (!allows_solves(m)) return;
  const pexp_tally now = tally_of(m);
  const double stages = a->scheme ? a->scheme->stages : a->rodas ? a->rodas->stages + 2 : 0;
  pexp_tally work = pexp_tally_since(now, last->tally, a->rodas != NULL);
  /* In a trial the multistep method's steps grow to their size, with new factors for each. */
  if (pexp_is_multistep(a) && m->policies.multistep.trial)
    work.setups = fmin(work.setups, usual_multistep.setups);
  last->facts = (pexp_contest_facts){
      .steps = m->count.steps + 1,
      .last_h = fabs(a->h),
      .cost = stages > 0
                  ? pexp_cost_of_tally(pexp_costs, work, pexp_unknowns(m), stages, last->solves)
                  : 0,
      .nonlinearity = a->rodas ? fabs(a->h) * m->stepper.remainder : INFINITY,
      .curvature = m->stepper.remainder / pexp_stepper_slope_size(&m->stepper),
      .error = error};
  last->tally = now;
  last->refined = a->refines;
}

/* Of a step that takes this much work, unless it is plain that it would cost far more than the
 * last. */
static double foreseen_cost(pexp_step* m, const pexp_contest* contest, pexp_tally work,
                            double stages) {
  pexp_last_step* const last = &m->policies.last;
  const double limit = contest->rival || contest->trial ? INFINITY : 2 * last->facts.cost;
  work.mass_solves *= m->problem.mass.given.solver ? 1 + pexp_mass_iterations(&m->problem.mass) : 0;
  if (pexp_cost_of_stages(pexp_costs, pexp_unknowns(m), stages, work.calls) > limit)
    return INFINITY;
  last->solves = pexp_stepping_cost_of_solves(m->problem.partition->solver, limit / work.setups);
  return isfinite(last->solves.run)
             ? pexp_cost_of_tally(pexp_costs, work, pexp_unknowns(m), stages, last->solves)
             : INFINITY;
}

static bool hold_contest(pexp_step* m, pexp_contest_kind kind, pexp_contest_facts facts,
                         pexp_tally work, double stages) {
  pexp_contest* const contest =
      kind == PEXP_MULTISTEP_CONTEST ? &m->policies.multistep : &m->policies.stand_in;
  const bool may_begin = contest->rival || contest->trial || !m->policies.short_of_steps;
  facts.rival_cost = may_begin && pexp_contest_is_open(contest, kind, &facts)
                         ? foreseen_cost(m, contest, work, stages)
                         : INFINITY;
  return pexp_contest_choose(contest, kind, &facts, &m->clock.next_h, &m->env.trace);
}

/* --- The multistep method --- */

int pexp_select_multistep(pexp_step* m) {
  const double kept_for = 25;
  pexp_stepper* const s = &m->stepper;
  pexp_contest* const contest = &m->policies.multistep;
  const bool has_history = contest->rival || contest->trial;
  if (!m->policies.on[PEXP_MULTISTEP] || !allows_solves(m) || pexp_wanted_order(m) ||
      !m->interpolant.valid || pexp_has_step_hooks(m) || pexp_has_grid(m) ||
      m->policies.stand_in.trial || m->policies.structure->trial.open ||
      m->policies.fallback.level || m->policies.landing.resume > 0 || m->policies.short_of_steps) {
    contest->rival = false;
    contest->trial = 0;
    return 0;
  }
  pexp_tally work = usual_multistep;
  work.calls += calls_for_operator(m->problem.partition) / kept_for;
  if (has_history) pexp_multistep_shift(s, m->y_old, m->y, m->clock.last_h, contest->rival);
  if (!hold_contest(m, PEXP_MULTISTEP_CONTEST, m->policies.last.facts, work,
                    pexp_multistep.stages + 2))
    return 0;
  if (!has_history) PEXP_TRY(pexp_multistep_start(s, &m->interpolant, m->y));
  if (s->past.foreign && (pexp_is_multistep(&m->attempt) || !has_history))
    m->clock.next_h = fmin(m->clock.next_h, fabs(s->past.h[0]));
  m->clock.next_h = pexp_multistep_size(m->clock.next_h, fabs(s->past.h[0]), fabs(s->past.h[1]));
  return 0;
}

/* --- The stand-in --- */

static const pexp_rodas_table* table_for(const pexp_step* m) {
  const bool whole = m->methods.is_whole && pexp_operator_is_exact(m);
  return whole && !pexp_wanted_order(m) ? &pexp_rodas5p : &pexp_rodas4pw;
}

static int check_named(pexp_step* m) {
  const char* const name = m->methods.named_rodas->name;
  if (!m->problem.partition->solver || m->problem.count > 1 || m->problem.mass.given.time_dependent)
    return pexp_fail(&m->env.message, ARK_ILL_INPUT,
                     "%s needs one partition with an operator, and no mass matrix that varies",
                     name);
  if (isfinite(pexp_stepping_cost_of_solves(m->problem.partition->solver, INFINITY).run)) return 0;
  return pexp_fail(&m->env.message, ARK_ILL_INPUT, "%s needs a matrix or a linear solver", name);
}

int pexp_select_stand_in(pexp_step* m) {
  const int order = pexp_wanted_order(m);
  const bool follows_multistep = m->methods.rodas == &pexp_multistep;
  m->methods.rodas = pexp_takes_multistep(m) ? &pexp_multistep : m->methods.named_rodas;
  if (m->methods.named_rodas) return check_named(m);
  if (m->methods.rodas || !m->policies.on[PEXP_STAND_IN] || !allows_solves(m) ||
      (order && order != pexp_rodas4pw.order) || m->problem.partition->suspended)
    return 0;
  const pexp_rodas_table* const table = table_for(m);
  const double stages = table->stages + 2;
  const pexp_tally work = {.calls = stages + calls_for_operator(m->problem.partition),
                           .setups = 1,
                           .solves = stages,
                           .mass_solves = 4};
  pexp_contest_facts facts = m->policies.last.facts;
  if (follows_multistep || m->policies.multistep.trial) facts.cost = 0;
  if (hold_contest(m, PEXP_STAND_IN_CONTEST, facts, work, stages)) m->methods.rodas = table;
  const pexp_partition* const part = m->problem.partition;
  if (m->methods.rodas &&
      (pexp_is_constant(part) || (pexp_is_found(part) && !part->found->varying)))
    m->clock.next_h = pexp_held_step(m->clock.next_h, fabs(m->clock.last_h));
  m->clock.next_h = pexp_bounded_step(pexp_limits_of(m), m->clock.next_h);
  return 0;
}
