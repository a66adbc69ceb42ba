#include "step/operators.h"

#include "method/rodas.h"
#include "policy/multistep.h"
#include "problem/linearise.h"
#include "problem/products.h"
#include "step/budget.h"

#include <math.h>

/* A product that needs more work makes the step shrink, so that the step limit bounds a call. */
enum { ADAPTIVE_WORK_LIMIT = 200000 };

static long failures_of(const pexp_step* m) { return m->count.attempts - m->count.steps; }

static bool may_use_rosenbrock(const pexp_step* m) {
  return m->methods.in_use[PEXP_ROSENBROCK] || m->methods.named_rodas == &pexp_rodas5p ||
         (m->policies.stand_in.rival && m->methods.is_whole) ||
         m->methods.scheme[PEXP_GENERAL]->table.rosenbrock;
}

pexp_point pexp_point_of(const pexp_step* m, int p) {
  const pexp_stages* const z = &m->stepper.stages[p];
  const pexp_linearisation* const last = &z->part->at;
  const long steps = m->count.steps, failures = failures_of(m);
  const bool multistep = m->policies.multistep.rival;
  const pexp_cost solves = m->policies.last.solves;
  return (pexp_point){
      .t = m->clock.t,
      .h = m->clock.next_h,
      .direction = m->clock.direction,
      .y = m->y,
      .signs = m->problem.signs,
      .size = m->tolerances.size * (m->policies.last.refined ? m->policies.rounding.caution : 1),
      .slope = z->f_norm / m->env.unit,
      .most_drift = pexp_drift_tolerance(&m->tolerances, pexp_budget_for(m, m->clock.next_h)),
      .most_work = pexp_is_adaptive(m) ? ADAPTIVE_WORK_LIMIT : 0,
      .adaptive = pexp_is_adaptive(m),
      .wants_exact = may_use_rosenbrock(m) && !multistep,
      .lasting = multistep,
      .stands_in = m->policies.stand_in.rival && !m->policies.last.refined &&
                   !pexp_is_below_rounding(&m->policies.rounding),
      .keep_matrix =
          multistep ? pexp_multistep_keeps(steps - last->matrix_step, m->stepper.past.corrections,
                                           solves.setup / solves.run)
                    : m->clock.steps_since_restart && failures == last->matrix_failures &&
                          !last->mended && steps - last->matrix_step < m->methods.jac_frequency,
      .steps = steps,
      .failures = failures};
}

static int linearise(pexp_step* m, int p) {
  const pexp_point point = pexp_point_of(m, p);
  return pexp_linearise(&m->problem.partition[p], &point);
}

int pexp_reserve_solvers(pexp_step* m, double tout) {
  if (m->reserved || m->policies.fallback.level == PEXP_OPERATOR_OFF) return 0;
  const double distance = isfinite(tout) ? fabs(tout - m->clock.t) : m->clock.next_h;
  const double horizon = m->clock.direction * fmin(distance, pexp_limits_of(m)->largest);
  for (int p = 0; p < m->problem.count && pexp_is_adaptive(m) && horizon != 0; p++) {
    pexp_partition* const part = &m->problem.partition[p];
    if (pexp_has_operator(part))
      PEXP_TRY(pexp_solver_flag(part, pexp_stepping_reserve(part->solver, horizon)));
  }
  m->reserved = true;
  return 0;
}

/* --- Checks --- */

/* A band may be too narrow, but a dense matrix of quotients lacks nothing. */
static bool is_whole_by_construction(const pexp_partition* part) {
  return part->source == PEXP_QUOTIENT_PRODUCT ||
         (part->source == PEXP_QUOTIENT_MATRIX &&
          SUNMatGetID(pexp_partition_matrix(part)) != SUNMATRIX_BAND);
}

bool pexp_operator_is_exact(const pexp_step* m) {
  const pexp_partition* const part = m->problem.partition;
  const bool flawed =
      part->suspended || part->at.mended || (pexp_uses_quotients(part) && part->quotient.rough);
  return m->policies.on[PEXP_JACOBIAN_TRUST] && !flawed &&
         (m->policies.trust.exact || is_whole_by_construction(part));
}

/* One who chooses the method, the solver or the steps may have chosen the operator to suit them. */
static bool may_give_up(const pexp_step* m, const pexp_partition* part) {
  return pexp_is_adaptive(m) && !m->methods.named && !part->given.solver &&
         !part->given.new_solver && m->methods.jac_frequency <= 1;
}

/* Blocks that disagree with f may lack entries that have appeared since their pattern was learnt.
 * If it is not that, nor noise, which a longer increment would outgrow, f couples cells. */
static int check_cells(pexp_step* m, int p, pexp_jacobian_probe* probe) {
  pexp_partition* const part = &m->problem.partition[p];
  if (part->cells.distrusted || !pexp_trust_lacks_entries(probe)) return 0;
  if (part->source == PEXP_QUOTIENT_CELLS) {
    PEXP_TRACE(&m->env.trace, "jacobian",
               "the blocks' pattern is learnt anew, because they disagree with f");
    part->cells.doubted = part->at.is_stale = true;
    PEXP_TRY(linearise(m, p));
    PEXP_TRY(pexp_probe_jacobian(&m->stepper, p, &m->attempt, 1, probe));
  }
  pexp_jacobian_probe longer;
  if (!pexp_trust_lacks_entries(probe)) return 0;
  PEXP_TRY(pexp_probe_jacobian(&m->stepper, p, &m->attempt, PEXP_CONFIRMING_REACH, &longer));
  part->cells.distrusted = pexp_trust_confirms(probe->mismatch, longer.mismatch);
  if (part->cells.distrusted && pexp_is_found(part))
    m->policies.structure[p].doubted = true;
  else if (part->cells.distrusted)
    pexp_warn(m,
              "partition %d couples cells, or its blocks are not its Jacobian: they miss %.1e of "
              "it. That costs steps and no accuracy",
              p, probe->mismatch / fmax(probe->product, probe->quotient));
  return 0;
}

/* A structure that was found is reviewed, where another source would be given up. */
static void note_for_structure(pexp_step* m, int p, int mismatches,
                               const pexp_jacobian_probe* probe) {
  const pexp_partition* const part = &m->problem.partition[p];
  if (p >= m->problem.given_count) return;
  pexp_structure_policy* const state = &m->policies.structure[p];
  const bool inexact = m->policies.trust.mismatches > mismatches && !part->found->approximate;
  state->stiffness = fmax(state->stiffness, probe->stiffness);
  state->inexact |= pexp_is_found(part) && inexact;
  state->doubted |=
      pexp_is_found(part) && (inexact || pexp_trust_is_lost(probe->missed_rate, m->clock.next_h));
}

static int check(pexp_step* m, int p) {
  const pexp_partition* const part = &m->problem.partition[p];
  pexp_trust* const trust = &m->policies.trust;
  pexp_rounding_policy* const rounding = &m->policies.rounding;
  const bool compares = m->policies.on[PEXP_JACOBIAN_TRUST] && !is_whole_by_construction(part) &&
                        !part->at.mended && part->fi &&
                        !(pexp_is_found(part) && part->found->across_ranks) &&
                        (may_use_rosenbrock(m) || may_give_up(m, part) || pexp_has_cells(part));
  pexp_jacobian_probe probe;
  if (!pexp_has_operator(part) ||
      (!compares && !m->policies.on[PEXP_ROUNDING_GUARD] && !m->policies.on[PEXP_FIND_STRUCTURE]))
    return 0;
  m->attempt.wants_radius = m->problem.count == 1 && !m->problem.mass.given.solver &&
                            !m->env.distributed && m->policies.on[PEXP_STAND_IN] &&
                            (m->methods.rodas || !pexp_explicit_is_large(pexp_unknowns(m)));
  PEXP_TRY(pexp_probe_jacobian(&m->stepper, p, &m->attempt, compares, &probe));
  m->policies.last.radius = probe.radius > 0 ? probe.radius : INFINITY;
  m->policies.last.oscillates = probe.oscillates;
  probe.sparing = pexp_uses_quotients(part) && part->quotient.sparing;
  if (compares && pexp_has_cells(part)) PEXP_TRY(check_cells(m, p, &probe));
  const int mismatches = trust->mismatches;
  if (may_give_up(m, part) && !pexp_is_found(part)) pexp_trust_note(trust, p, &probe);
  if (!rounding->is_lasting)
    rounding->stiffness.weighted = rounding->stiffness.largest =
        fmax(rounding->stiffness.weighted, probe.stiffness);
  rounding->by_quotients |= pexp_uses_quotients(part) && pexp_has_entries(part);
  if (compares && may_use_rosenbrock(m) && pexp_trust_judge(trust, &probe, &m->env.trace) &&
      m->methods.named)
    pexp_warn(m, "the Jacobian is not exact, so %s will lose its order",
              m->methods.named_rodas ? m->methods.named_rodas->name
                                     : m->methods.scheme[PEXP_GENERAL]->table.name);
  note_for_structure(m, p, mismatches, &probe);
  return 0;
}

static int replace_if_lost(pexp_step* m, bool checked) {
  pexp_trust* const trust = &m->policies.trust;
  const int p = trust->suspect;
  pexp_jacobian_probe probe;
  if (!pexp_trust_is_lost(trust->missed_rate, m->clock.next_h)) {
    if (checked) pexp_trust_gives_up(trust, false, m->count.steps);
    return 0;
  }
  trust->missed_rate = 0;
  if (!pexp_has_operator(&m->problem.partition[p]) || m->problem.partition[p].at.mended) return 0;
  PEXP_TRY(pexp_probe_jacobian(&m->stepper, p, &m->attempt, 1, &probe));
  const double first = probe.missed_rate;
  PEXP_TRY(pexp_probe_jacobian(&m->stepper, p, &m->attempt, PEXP_CONFIRMING_REACH, &probe));
  const bool confirmed =
      pexp_trust_confirms(first, probe.missed_rate) && pexp_trust_is_lost(first, m->clock.next_h);
  if (!pexp_trust_gives_up(trust, confirmed, m->count.steps)) return 0;
  PEXP_TRACE(&m->env.trace, "jacobian",
             "that of partition %d is given up, because it misses a rate of %.3g", p, first);
  *trust = (pexp_trust){0};
  m->reserved = false;
  PEXP_TRY(pexp_partition_give_up_source(&m->problem.partition[p]));
  return linearise(m, p);
}

int pexp_set_up_operators(pexp_step* m) {
  PEXP_TRY(pexp_mass_linearise(&m->problem.mass, m->clock.t));
  for (int p = 0; p < m->problem.count; p++) PEXP_TRY(linearise(m, p));
  if (m->policies.fallback.level == PEXP_OPERATOR_OFF || m->policies.multistep.rival) return 0;
  const bool is_due = pexp_trust_begin(&m->policies.trust, m->count.steps, failures_of(m));
  if (is_due)
    m->policies.rounding =
        (pexp_rounding_policy){.caution = m->policies.rounding.caution,
                               .absolute_size = pexp_absolute_size(&m->tolerances, &m->env, m->y)};
  /* An entry may appear or switch at any step, and a Rosenbrock method must not lack it. */
  const bool watches = m->problem.partition->source == PEXP_FOUND_MATRIX && may_use_rosenbrock(m) &&
                       m->policies.trust.exact;
  for (int p = 0; p < m->problem.count && (is_due || watches); p++) PEXP_TRY(check(m, p));
  return replace_if_lost(m, is_due);
}

/* The last column is the defect. With an exact operator the first is all nonlinearity, and shows a
 * change early in the step. */
static int correct_damping(pexp_step* m, int p, double* error) {
  const pexp_attempt* const a = &m->attempt;
  const pexp_stages* const z = &m->stepper.stages[p];
  if (!pexp_has_operator(z->part) || z->part->given.linear) return 0;
  const bool by_first = !a->rodas && m->problem.count == 1 && pexp_operator_is_exact(m) &&
                        m->stepper.remainder > z->column_norm / m->env.unit;
  const double undamped =
      fabs(a->h) * (by_first ? m->stepper.remainder : z->column_norm / m->env.unit);
  pexp_damping_probe probe;
  if (!(undamped > PEXP_NOTABLE_DAMPING)) return 0;
  const pexp_damping_request request = {p, by_first || a->rodas ? 1 : a->scheme->stages - 1,
                                        m->tolerances.size, PEXP_NOTABLE_DAMPING};
  PEXP_TRY(pexp_probe_damping(&m->stepper, a, request, &probe));
  *error = pexp_trust_error(*error, undamped, probe, &m->env.trace);
  return 0;
}

int pexp_correct_estimate(pexp_step* m, double* error) {
  /* Columns that are huge and cancel leave their rounding, and no estimate. */
  *error = fmax(*error, DBL_EPSILON * fabs(m->attempt.h) * m->stepper.largest_column);
  if (!m->policies.on[PEXP_JACOBIAN_TRUST] || pexp_is_explicit(&m->attempt)) return 0;
  for (int p = 0; p < m->problem.given_count; p++) PEXP_TRY(correct_damping(m, p, error));
  return 0;
}

bool pexp_products_are_linear(const pexp_step* m) {
  for (int p = 0; p < m->problem.count; p++) {
    const pexp_partition* const part = &m->problem.partition[p];
    if (part->source == PEXP_QUOTIENT_PRODUCT && pexp_has_operator(part) && part->quotient.rough)
      return false;
  }
  return true;
}

int pexp_user_products_are_finite(pexp_step* m, bool* finite) {
  *finite = true;
  for (int p = 0; p < m->problem.count && *finite; p++) {
    const pexp_partition* const part = &m->problem.partition[p];
    if (part->source == PEXP_USER_PRODUCT && pexp_has_operator(part) && part->at.valid &&
        !part->given.linear)
      PEXP_TRY(pexp_probe_finite(&m->stepper, p, finite));
  }
  return 0;
}
