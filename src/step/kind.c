#include "step/kind.h"

#include "method/rodas.h"
#include "step/operators.h"
#include "step/selection.h"

#include <math.h>

static double unknowns_of(const pexp_step* m) { return m->env.unit * m->env.unit; }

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

/* --- Explicit steps --- */

static bool allows_explicit_steps(const pexp_step* m) {
  return m->policies.on[PEXP_EXPLICIT_STEPS] && is_left_to_us(m) && !pexp_wanted_order(m) &&
         !m->problem.mass.given.solver;
}

bool pexp_select_explicit(pexp_step* m) {
  pexp_explicit_policy* const state = &m->policies.explicit_steps;
  const pexp_partition* const part = m->problem.partition;
  const pexp_clock* const clock = &m->clock;
  const bool after_rodas = m->attempt.rodas;
  if (!allows_explicit_steps(m) || !clock->steps_since_restart) {
    state->left = 0;
    return false;
  }
  const pexp_explicit_facts facts = {
      .steps = m->count.steps,
      .products = pexp_stepping_products(part->solver),
      .unknowns = unknowns_of(m),
      .last_h = fabs(clock->last_h),
      .least_h = m->controller.limits.smallest,
      .stages = m->attempt.scheme ? m->attempt.scheme->stages : 0,
      .rodas_cost = after_rodas ? m->policies.last.facts.rodas_cost : 0,
      .kind = part->source == PEXP_QUOTIENT_PRODUCT ? PEXP_BY_QUOTIENT
              : part->source == PEXP_USER_PRODUCT   ? PEXP_BY_CALLBACK
                                                    : PEXP_BY_MATRIX,
      .radius = after_rodas ? m->policies.last.radius
                            : pexp_stepping_radius(part->solver, clock->direction),
      .distance = clock->has_stop ? fabs(clock->t_stop - clock->t) : INFINITY};
  return pexp_explicit_choose(state, &facts, &m->clock.next_h, &m->env.trace);
}

/* --- The stand-in --- */

/* Its stages are no values of the solution, which a stage hook may take them for. */
bool pexp_allows_stand_in(const pexp_step* m) {
  const int order = pexp_wanted_order(m);
  return m->policies.on[PEXP_STAND_IN] && is_left_to_us(m) &&
         (!order || order == pexp_rodas4pw.order) && !m->env.after_stage &&
         !m->problem.mass.given.time_dependent && m->methods.jac_frequency <= 1 &&
         !pexp_has_cells(m->problem.partition);
}

static const pexp_rodas_table* table_for(const pexp_step* m) {
  const bool whole = m->methods.is_whole && pexp_operator_is_exact(m);
  return whole && !pexp_wanted_order(m) ? &pexp_rodas5p : &pexp_rodas4pw;
}

void pexp_note_step_for_kind(pexp_step* m, double error) {
  const pexp_partition* const part = m->problem.partition;
  const pexp_attempt* const a = &m->attempt;
  pexp_stand_in_facts* const facts = &m->policies.last.facts;
  if (!pexp_allows_stand_in(m)) return;
  facts->exponential_cost =
      !a->scheme ? 0
                 : pexp_stepping_priced(part->solver) - m->policies.last.priced +
                       pexp_cost_of_stages(pexp_costs, unknowns_of(m), a->scheme->stages,
                                           calls_for_operator(part));
  facts->nonlinearity = a->rodas ? fabs(a->h) * m->stepper.remainder : INFINITY;
  facts->curvature = m->stepper.remainder / pexp_stepper_slope_size(&m->stepper);
  facts->error = error;
  m->policies.last.refined = a->refines;
}

static double cost_of_rodas(const pexp_step* m, const pexp_rodas_table* table) {
  const pexp_partition* const part = m->problem.partition;
  const pexp_stand_in_policy* const state = &m->policies.stand_in;
  const double limit =
      state->stands_in || state->trial ? INFINITY : 2 * m->policies.last.facts.exponential_cost;
  const double solves = table->stages + 1;
  const double stages =
      pexp_cost_of_stages(pexp_costs, unknowns_of(m), solves, calls_for_operator(part));
  if (stages > limit) return INFINITY;
  const pexp_cost each = pexp_stepping_cost_of_solves(part->solver, limit);
  return stages + each.setup + solves * each.run;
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
  pexp_last_step* const last = &m->policies.last;
  pexp_stand_in_policy* const state = &m->policies.stand_in;
  m->methods.rodas = m->methods.named_rodas;
  if (m->methods.rodas) return check_named(m);
  if (!pexp_allows_stand_in(m) || m->problem.partition->suspended) return 0;
  const pexp_rodas_table* const table = table_for(m);
  last->facts.steps = m->count.steps;
  last->facts.last_h = fabs(m->clock.last_h);
  last->facts.rodas_cost =
      pexp_stand_in_is_wanted(state, &last->facts) ? cost_of_rodas(m, table) : INFINITY;
  if (pexp_stand_in_choose(state, &last->facts, &m->clock.next_h, &m->env.trace))
    m->methods.rodas = table;
  m->clock.next_h = pexp_bounded_step(&m->controller.limits, m->clock.next_h);
  last->priced = pexp_stepping_priced(m->problem.partition->solver);
  return 0;
}
