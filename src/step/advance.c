/* One step: attempts, until one passes its error test, its constraints and the search. */
#include "step/advance.h"

#include "control/constraints.h"
#include "method/balance.h"
#include "method/explicit.h"
#include "method/polynomial.h"
#include "method/rodas.h"
#include "policy/multistep.h"
#include "step/budget.h"
#include "step/events.h"
#include "step/guard.h"
#include "step/hooks.h"
#include "step/kind.h"
#include "step/operators.h"
#include "step/selection.h"
#include "step/structure.h"
#include "step/timing.h"
#include "step/verdict.h"

#include <math.h>

/* A step in the making. */
typedef struct {
  double tout;
  bool land, is_explicit;
  bool set_up, accepted;
  bool has_state; /* the last attempt has come to its end */
  bool renewed;   /* the operator of a multistep attempt */
  pexp_failures failed;
  double error;             /* of the last attempt */
  pexp_guard_facts guarded; /* and what the guard of a fixed step has seen of it */
} progress;

/* --- Set-up --- */

/* No smaller step can mend f at a state that has been accepted. */
static int find_slope(pexp_step* m) {
  const int flag = pexp_stepper_begin(&m->stepper, m->clock.t, m->y);
  if (flag != PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR)) return -abs(flag);
  return m->clock.steps_since_restart ? ARK_UNREC_RHSFUNC_ERR : ARK_FIRST_RHSFUNC_ERR;
}

static int choose_form(pexp_step* m, double tout, bool* reformed) {
  PEXP_TRY(pexp_consider_structure(m, tout, reformed));
  if (!*reformed) return 0;
  pexp_start_tally(m); /* or the new form would be charged with the old one's work */
  PEXP_TRY(find_slope(m));
  return pexp_balance_begin(&m->stepper, pexp_select_balancing(m));
}

static int begin_step(pexp_step* m, progress* step) {
  const pexp_clock* const clock = &m->clock;
  m->env.trace.t = clock->t;
  PEXP_TRY(pexp_weigh_state(m));
  m->problem.first_state = m->y;
  m->problem.mass.loosest = pexp_mass_tolerance(&m->tolerances);
  m->problem.mass.enough = pexp_has_fixed_step(m) ? 0 : m->problem.mass.loosest;
  PEXP_TRY(pexp_weigh_residuals(&m->tolerances, &m->problem.mass, clock->t, m->y));
  step->is_explicit = pexp_select_explicit(m);
  if (!step->is_explicit) PEXP_TRY(pexp_select_multistep(m));
  pexp_invalidate(m, PEXP_STEP_BEGINS);
  pexp_fallback_begin(&m->policies.fallback, m->count.steps);
  m->attempt = (pexp_attempt){.t = clock->t,
                              .y = m->y,
                              .y_end = m->y_old,
                              .estimate = pexp_is_adaptive(m),
                              .keeps_middle = pexp_inspects_path(m)};
  PEXP_TRY(find_slope(m));
  PEXP_TRY(pexp_propose_step(m, step->tout));
  bool reformed = false;
  if (!step->is_explicit) PEXP_TRY(choose_form(m, step->tout, &reformed));
  return reformed ? 0 : pexp_balance_begin(&m->stepper, pexp_select_balancing(m));
}

static int place_step(pexp_step* m, const progress* step) {
  pexp_attempt* const a = &m->attempt;
  bool lands = step->land;
  if (!step->is_explicit) PEXP_TRY(pexp_select_scheme(m, &lands));
  lands |= step->land && m->extension.interpolation != PEXP_ANY_INTERPOLANT;
  PEXP_TRY(pexp_time_attempt(m, step->tout, lands));
  a->estimate_tol = pexp_estimate_tolerance(&m->tolerances, pexp_budget_for(m, a->h));
  a->phi_tol = pexp_phi_tolerance(&m->tolerances, pexp_budget_for(m, a->h));
  m->methods.last_name = a->scheme  ? a->scheme->table.name
                         : a->rodas ? a->rodas->name
                                    : PEXP_EXPLICIT_NAME;
  m->methods.last_order = a->scheme  ? a->scheme->table.order
                          : a->rodas ? a->rodas->order
                                     : PEXP_EXPLICIT_ORDER;
  return 0;
}

/* --- Attempts --- */

/* Projects the new state if asked to, and measures the error. */
static int measure_error(pexp_step* m, double* error, bool* moved) {
  const pexp_attempt* const a = &m->attempt;
  if (!isfinite(pexp_size(&m->env, a->y_end)))
    return pexp_fail(&m->env.message, PEXP_RETRY(ARK_ERR_FAILURE),
                     "the solution is no longer finite");
  if (m->extension.project) PEXP_TRY(m->extension.project(m, moved));
  if (a->estimate) PEXP_TRY(pexp_stepper_error(&m->stepper, error));
  if (a->estimate && a->scheme && a->scheme->is_raised && m->problem.count == 1 && *error > 0)
    *error =
        pexp_raised_estimate(*error, pexp_size(&m->env, m->stepper.stages->row[PEXP_SOLUTION]));
  if (a->refines) *error *= m->policies.rounding.caution;
  *error = hypot(*error, m->stepper.second_estimate);
  *error /= pexp_noise_of_time(m);
  *error = isnan(*error) ? INFINITY : *error * pexp_error_factor(pexp_budget_for(m, a->h));
  return 0;
}

/* An exponential attempt may be so dear that the next had better be a stand-in's. */
static int after_large_error(pexp_step* m, progress* step, double error) {
  PEXP_TRY(pexp_after_error_test(m, &step->failed, error));
  if (!m->attempt.scheme || m->methods.rodas || m->policies.stand_in.trial ||
      m->policies.multistep.trial || m->policies.landing.aimed)
    return 0;
  pexp_note_step_for_kind(m, error);
  return pexp_select_stand_in(m);
}

/* A postprocessing function may mend a sign, and so comes first where ARKODE has it first. */
static bool constrains_last(const pexp_step* m) {
  return m->problem.signs && pexp_processes_attempts(m);
}

static int constrain(pexp_step* m, const progress* step, pexp_constrained* signs) {
  return pexp_constrain(&m->stepper, &m->attempt, !step->failed.constraints,
                        m->policies.clipped_flux, signs);
}

static int pass_attempt(pexp_step* m, progress* step, double error, pexp_constrained signs) {
  if (constrains_last(m)) {
    PEXP_TRY(pexp_process_attempt(m));
    PEXP_TRY(constrain(m, step, &signs));
    if (signs.shrink < 1) return pexp_after_constraints(m, &step->failed, signs.shrink);
  }
  m->policies.clipped_flux = m->extension.clips_for_ever ? 0 : signs.flux;
  m->count.clips += signs.clipped;
  step->accepted = true;
  if (pexp_has_grid(m)) pexp_guard_note(&m->grid.guard, &step->guarded);
  pexp_note_step_for_kind(m, error);
  return m->attempt.estimate ? pexp_after_success(m, &step->failed, error) : 0;
}

/* Accepts the attempt, or readies another. */
static int try_step(pexp_step* m, progress* step) {
  const pexp_attempt* const a = &m->attempt;
  double error = 0;
  bool moved = false;
  pexp_constrained signs = {.shrink = 1};
  pexp_finding finding = {0};
  m->count.attempts++;
  PEXP_TRY(pexp_stepper_attempt(&m->stepper, a));
  if (pexp_is_explicit(a) && !pexp_explicit_is_large(pexp_unknowns(m)) && !pexp_has_grid(m))
    PEXP_TRY(
        pexp_check_dense_output(&m->stepper, a, &pexp_explicit_checks, PEXP_EXPLICIT_CHECKED_PART));
  PEXP_TRY(measure_error(m, &error, &moved));
  if (pexp_has_grid(m)) PEXP_TRY(pexp_guard_attempt(m, &step->guarded, &error));
  if (m->clock.has_stop && (a->t_end - m->clock.t_stop) * a->h > 0) /* set by a callback since */
    return pexp_after_finding(m, &step->failed, (pexp_finding){.found = true, .bad = 1});
  step->error = error;
  step->has_state = true;
  PEXP_TRY(pexp_monitor_split(m));
  if (error > 1) return after_large_error(m, step, error);
  if (!constrains_last(m)) PEXP_TRY(constrain(m, step, &signs));
  if (signs.shrink < 1) return pexp_after_constraints(m, &step->failed, signs.shrink);
  /* A state that f refuses must not be accepted. */
  if (a->estimate && !signs.clipped && (moved || !pexp_attempt_checks_end(a)))
    PEXP_TRY(pexp_stepper_end_slope(&m->stepper, a));
  if (a->estimate) PEXP_TRY(pexp_correct_estimate(m, &error));
  if (error > 1) return pexp_after_error_test(m, &step->failed, error);
  if (a->estimate) PEXP_TRY(pexp_inspect_attempt(m, step->tout, &finding));
  if (finding.found) return pexp_after_finding(m, &step->failed, finding);
  return pass_attempt(m, step, error, signs);
}

/* A failed explicit attempt may hand the step to the exponential method, which starts afresh. */
static void reconsider_explicit(pexp_step* m, progress* step, bool recoverable_failure) {
  if (!pexp_explicit_persists(&m->policies.explicit_steps, m->count.steps, recoverable_failure,
                              &m->clock.next_h, &m->env.trace))
    *step = (progress){.tout = step->tout, .land = step->land};
}

/* An old operator gets one more chance as a new one. Returns whether the failure has been dealt
 * with. */
static bool reconsider_multistep(pexp_step* m, progress* step, int flag) {
  pexp_linearisation* const at = &m->problem.partition->at;
  const pexp_failures* const failed = &step->failed;
  if (!flag && !failed->features && !failed->constraints &&
      pexp_multistep_persists(failed->error_tests, step->error, m->stepper.past.foreign))
    return false;
  const bool renews =
      flag == PEXP_RETRY(ARK_CONV_FAILURE) && at->matrix_step < m->count.steps && !step->renewed;
  m->count.solve_fails += flag > 0;
  at->is_stale = true;
  *step = (progress){.tout = step->tout, .land = step->land, .renewed = true};
  if (!renews)
    pexp_contest_withdraw(&m->policies.multistep, PEXP_MULTISTEP_CONTEST, m->count.steps,
                          flag ? m->env.message.text : "its steps keep failing", &m->env.trace);
  return true;
}

static int set_up_exponential(pexp_step* m, double tout) {
  bool reformed = false;
  PEXP_TRY(pexp_set_up_operators(m));
  /* The first check of the operator has just shown how stiff it is, and so what a search may cost.
   */
  if (!m->count.attempts) PEXP_TRY(choose_form(m, tout, &reformed));
  if (reformed) PEXP_TRY(pexp_set_up_operators(m));
  if (!m->count.attempts) pexp_start_tally(m);
  PEXP_TRY(pexp_select_stand_in(m));
  pexp_select_role(m);
  return m->methods.rodas ? 0 : pexp_reserve_solvers(m, tout);
}

static int make_attempt(pexp_step* m, progress* step) {
  int flag = step->set_up || step->is_explicit ? 0 : set_up_exponential(m, step->tout);
  step->set_up = !flag;
  if (step->set_up) {
    PEXP_TRY(place_step(m, step));
    flag = try_step(m, step);
  }
  if (flag >= 0 && !step->accepted && pexp_takes_multistep(m) &&
      reconsider_multistep(m, step, flag))
    return 0;
  PEXP_TRY(flag > 0 ? pexp_after_retry_flag(m, &step->failed, flag, step->set_up) : flag);
  if (step->is_explicit && !step->accepted) reconsider_explicit(m, step, flag > 0);
  return 0;
}

/* --- Acceptance --- */

static void give_warnings(pexp_step* m) {
  const pexp_attempt* const a = &m->attempt;
  pexp_mass_matrix* const mass = &m->problem.mass;
  if (a->t + a->h == a->t && m->count.lost_steps++ < m->controller.limits.max_lost_step_warnings)
    pexp_warn(m, "at t = %.16g the step %g is below the rounding of t; the integration goes on",
              a->t, a->h);
  if (mass->loosened > 0 && !mass->reported)
    pexp_warn(m,
              "the mass solver does not converge, and is now asked for a relative residual of %.1e",
              mass->loosened);
  mass->reported = mass->loosened > 0;
}

static void accept_step(pexp_step* m) {
  const pexp_attempt* const a = &m->attempt;
  pexp_vec_swap(&m->y, &m->y_old);
  pexp_balance_update(&m->stepper, a->h);
  pexp_move_clock(m);
  m->count.steps++;
  m->count.explicit_steps += pexp_is_explicit(a);
  pexp_interpolant_open(&m->interpolant, a, m->tolerances.size);
  if (pexp_has_grid(m)) pexp_interpolant_sharpen(&m->interpolant, m->tolerances.size);
  give_warnings(m);
}

/* The program sees no attempt inside a fixed step. */
static int show_retry(pexp_step* m, progress* step, int attempt) {
  if (pexp_has_grid(m)) return 0;
  if (step->has_state && pexp_processes_attempts(m) && !m->hooks.processed)
    PEXP_TRY(pexp_process_attempt(m));
  step->has_state = false;
  return pexp_show_attempt(m, attempt);
}

int pexp_advance(pexp_step* m, double tout, bool land) {
  progress step = {.tout = tout, .land = land};
  const long attempts = m->count.attempts;
  int flag = begin_step(m, &step);
  while (!flag && !step.accepted) {
    const long before = m->count.attempts;
    flag = make_attempt(m, &step);
    if (!flag && !step.accepted && m->count.attempts > before)
      flag = show_retry(m, &step, (int)(m->count.attempts - attempts) + 1);
  }
  if (!flag) accept_step(m);
  if (flag) pexp_revive_step(m);
  return flag;
}
