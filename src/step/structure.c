#include "step/structure.h"

#include "problem/forms.h"
#include "step/operators.h"
#include "step/workspace.h"

#include <math.h>

/* One who chooses the solver, or describes the operator in more ways than one, is taken at their
 * word. A fixed step leaves nothing to choose a form by. */
static bool may_search(const pexp_step* m, const pexp_partition* part) {
  const pexp_operator_options* const given = &part->given;
  N_Vector y = pexp_view(part, m->y);
  const bool hand_made =
      given->solver || given->new_solver || given->blocks.size || given->quotient_rhs ||
      (part->source == PEXP_USER_MATRIX && (given->linear || m->problem.given_count > 1));
  /* Entries of J serve nothing without those of M, and a mass matrix rules out the other forms. */
  const bool in_vain = m->problem.mass.given.solver &&
                       (!m->problem.mass.has_entries || part->source == PEXP_USER_MATRIX) &&
                       !pexp_names_structure(part);
  if (part->source == PEXP_NO_OPERATOR || hand_made || in_vain) return false;
  if (m->env.distributed)
    return pexp_is_adaptive(m) && !m->methods.named && !m->env.after_stage && !given->linear &&
           part->block < 0 && pexp_vec_length(y) >= PEXP_SMALLEST_SEARCHED;
  if (!pexp_vec_packable(y) || pexp_vec_length(y) >= INT32_MAX) return false;
  return pexp_names_structure(part) ||
         (pexp_is_adaptive(m) && pexp_vec_length(y) >= PEXP_SMALLEST_SEARCHED);
}

static double distance_ahead(const pexp_step* m, double tout) {
  const pexp_clock* const clock = &m->clock;
  const double to_stop = clock->has_stop ? fabs(clock->t_stop - clock->t) : INFINITY;
  const double distance = fmin(fabs(tout - clock->t), to_stop);
  return isfinite(distance) ? distance : fabs(clock->t - clock->t_start);
}

static pexp_search_facts search_facts(pexp_step* m, const pexp_partition* part, double tout) {
  pexp_count_work(m);
  const double calls = pexp_calls_of_operator(&part->stats),
               steps = (double)(m->count.steps - m->count.explicit_steps);
  return (pexp_search_facts){calls,
                             calls / fmax(1, steps),
                             m->clock.next_h,
                             distance_ahead(m, tout),
                             pexp_names_structure(part),
                             part->given.linear};
}

static int search(pexp_step* m, int p, pexp_search terms, const pexp_search_facts* facts) {
  pexp_found* const F = &m->problem.found[p];
  const pexp_point point = pexp_point_of(m, p);
  const long calls = F->calls;
  const sunindextype local = pexp_vec_local_length(pexp_view(&m->problem.partition[p], m->y));
  int outcome = 0;
  m->policies.structure[p].closed |= pexp_agree(&m->env, local < 0 || local >= INT32_MAX) != 0;
  if (facts && m->policies.structure[p].closed) return 0;
  PEXP_TRY(pexp_search_structure(&m->problem.partition[p], &point, &terms, &outcome));
  F->known &= !outcome;
  if (facts) pexp_note_search(&m->policies.structure[p], facts, &terms, outcome);
  if (outcome)
    PEXP_TRACE(&m->env.trace, "structure", "none after %ld calls of f, because %s",
               F->calls - calls, pexp_search_reason(outcome));
  else if (F->across_ranks)
    PEXP_TRACE(&m->env.trace, "structure",
               "cells of %ld, because they hold what varies after %ld calls of f",
               (long)F->layout.size, F->calls - calls);
  else
    PEXP_TRACE(&m->env.trace, "structure",
               "%zu entries, of which %zu vary, and cells of %ld, because %s after %ld calls of f",
               pexp_csr_entries(&F->constants), F->varying, (long)F->layout.size,
               F->approximate ? "the program names them and nothing better was found"
                              : "they explain f",
               F->calls - calls);
  return pexp_check_headroom(m);
}

static pexp_cost cost_of_factors(const pexp_csr* A) {
  pexp_buffer scratch = {0};
  const pexp_factor_size any = {.fill = INFINITY, .flops = INFINITY};
  const pexp_factor_size size = pexp_factor_guess(A, any, &scratch);
  pexp_buffer_free(&scratch);
  return pexp_cost_of_factors(pexp_costs, A->n, size);
}

/* A method that the user has named may need the whole Jacobian. */
static void allow_forms(const pexp_step* m, int p, pexp_form_facts* facts) {
  const pexp_partition* const part = &m->problem.partition[p];
  const pexp_found* const F = &m->problem.found[p];
  const bool free = pexp_is_adaptive(m) && !m->methods.named && !F->approximate;
  const bool has_cells = free && F->layout.size && facts->varying > 0 &&
                         !m->problem.mass.given.solver && !m->env.after_stage;
  facts->given_matrix =
      part->given_source == PEXP_USER_MATRIX || part->given_source == PEXP_QUOTIENT_MATRIX;
  facts->given_calls =
      part->given_source == PEXP_QUOTIENT_MATRIX ? 2 * pexp_partition_band_width(part) : 0;
  facts->allowed[PEXP_AS_GIVEN] = !pexp_names_structure(part);
  facts->allowed[PEXP_WHOLE] =
      !F->across_ranks && (part->given_source != PEXP_USER_MATRIX || pexp_names_structure(part));
  facts->allowed[PEXP_CONSTANT] = free && !F->across_ranks && (F->subtracts || !F->varying);
  facts->allowed[PEXP_REACTIONS] = has_cells;
  facts->stands_in = m->policies.on[PEXP_STAND_IN] && free && m->problem.given_count == 1;
  facts->rosenbrock =
      m->problem.given_count == 1 && !part->fe && facts->varying > 0 && !m->methods.named;
  facts->allowed[PEXP_SPLIT] =
      has_cells && m->problem.given_count == 1 && m->policies.on[PEXP_BALANCING];
}

static pexp_form_facts facts_of_matrix(pexp_found* F, bool is_new) {
  const pexp_sliced* const S = &F->constant_part;
  const double uneven = F->subtracts ? (double)S->streamed / fmax(1, (double)S->entries) : 0;
  return (pexp_form_facts){.unknowns = F->constants.n,
                           .uneven = uneven,
                           .entries = (double)pexp_csr_entries(&F->constants),
                           .varying = (double)F->varying,
                           .colours = F->columns.groups,
                           .rates = pexp_found_rates_of(F, is_new)};
}

static pexp_form_facts facts_of_sample(const pexp_found* F, double n, double stiffness) {
  const pexp_sampled* const s = &F->sampled;
  return (pexp_form_facts){
      .unknowns = n,
      .entries = n * s->entries,
      .varying = n * (s->entries - s->between_cells),
      .colours = (double)F->layout.size,
      .rates = {s->transport + stiffness, s->transport, INFINITY, n * s->between_cells},
      .across_ranks = true};
}

static pexp_form choose(pexp_step* m, int p, double tout, bool is_new) {
  pexp_found* const F = &m->problem.found[p];
  pexp_structure_policy* const state = &m->policies.structure[p];
  if (is_new)
    state->factors =
        F->across_ranks ? (pexp_cost){INFINITY, INFINITY} : cost_of_factors(&F->constants);
  pexp_form_facts facts = F->across_ranks
                              ? facts_of_sample(F, (double)pexp_vec_length(m->y), state->stiffness)
                              : facts_of_matrix(F, is_new);
  facts.steps = m->count.steps;
  facts.h = m->clock.next_h;
  facts.distance = distance_ahead(m, tout);
  facts.form = F->form;
  facts.cell_size = (double)F->layout.size;
  allow_forms(m, p, &facts);
  return pexp_choose_form(state, &facts, &m->clock.next_h, &m->env.trace);
}

/* *is_new if the structure has been repaired. */
static int review(pexp_step* m, int p, bool* is_new) {
  pexp_found* const F = &m->problem.found[p];
  const pexp_point point = pexp_point_of(m, p);
  const int repairs = F->repairs;
  bool holds = true;
  PEXP_TRY(pexp_review_structure(&m->problem.partition[p], &point, &holds));
  pexp_structure_policy* const state = &m->policies.structure[p];
  const bool stands = (holds && !state->inexact) || *is_new || F->approximate;
  state->inexact = false;
  if (stands) return 0;
  F->known = pexp_repair_pays(repairs, m->count.steps);
  PEXP_TRACE(&m->env.trace, "structure", "it is %s, because it no longer explains f",
             F->known ? "sought anew" : "given up");
  if (F->known) PEXP_TRY(search(m, p, (pexp_search){.budget = INFINITY}, NULL));
  F->repairs = repairs + 1;
  *is_new = true;
  return F->known ? pexp_review_structure(&m->problem.partition[p], &point, &holds) : 0;
}

/* Sets *form, and *is_new if the structure is. */
static int consider(pexp_step* m, int p, double tout, pexp_form* form, bool* is_new) {
  const pexp_partition* const part = &m->problem.partition[p];
  pexp_found* const F = part->found;
  pexp_structure_policy* const state = &m->policies.structure[p];
  const bool fails =
      F->known && pexp_structure_fails(state, F->form, m->count.steps, m->clock.next_h);
  if (fails)
    PEXP_TRACE(&m->env.trace, "structure",
               "it is given up, because it keeps missing rates that matter");
  if (!m->policies.on[PEXP_FIND_STRUCTURE] || fails || (F->approximate && state->doubted) ||
      (F->subtracts && m->env.after_stage)) {
    state->closed |= F->known;
    F->known = false;
  } else if (!F->known && !state->closed && may_search(m, part)) {
    const pexp_search_facts facts = search_facts(m, part, tout);
    const pexp_search terms = pexp_search_terms(state, &facts);
    if (pexp_agree(&m->env, terms.budget > 0)) PEXP_TRY(search(m, p, terms, &facts));
    *is_new = F->known;
  }
  const bool is_due = F->known && (*is_new || pexp_review_is_due(state, m->count.steps));
  if (is_due) PEXP_TRY(review(m, p, is_new));
  state->trial.open &= F->known;
  *form = !F->known ? PEXP_AS_GIVEN : is_due ? choose(m, p, tout, *is_new) : F->form;
  return 0;
}

int pexp_consider_structure(pexp_step* m, double tout, bool* reformed) {
  for (int p = 0; p < m->problem.given_count; p++) {
    const pexp_form before = m->problem.found[p].form;
    pexp_form form = before;
    bool is_new = false;
    const int flag = consider(m, p, tout, &form, &is_new);
    m->ready &= !flag; /* a structure that is half repaired must not be used */
    PEXP_TRY(flag);
    if (form == before && (!is_new || form == PEXP_AS_GIVEN)) continue;
    PEXP_TRY(pexp_reform(m, p, form));
    *reformed = true;
  }
  return 0;
}
