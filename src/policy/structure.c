#include "policy/structure.h"

#include <math.h>

/* A search that proves useless is to cost a tenth of the run. One that finds a pattern about halves
 * the work to come, so that work must be a few times its cost. */
static const struct {
  double least;   /* budget: the samples that tell whether f is local, ten times over */
  double payback; /* the work to come, over the budget */
  double past;    /* the part of the work so far that is taken to come again */
  double digits;  /* products for each root of stiffness times time, in a single step */
  double growth;  /* of the steps to come, on average */
} searching = {60, 2.5, 0.25, 20, 10};

static const struct {
  long first, longest; /* pauses between reviews, in steps */
  double prior_steps,
      prior_growth;    /* a run is taken to need so many steps, and more as it goes on */
  double reach;        /* h times a rate that the operator leaves out */
  double stable_reach; /* the same for transport, whose fastest modes hold little */
  double rounded;      /* h times a rate whose entries may hide the slow rates */
  double hysteresis;
  double rosenbrock; /* by which the exact Jacobian lengthens the steps */
} reviewing = {8, 256, 15, 4, 1, 2.5, 1e10, 1.3, 1.4};

/* The whole Jacobian is tried where the steps are many, in case the form is what shortens them. */
static const struct {
  long first, steps;
  double hope;  /* the most by which its steps might be longer */
  double share; /* of the work so far, that a trial may cost */
} trying = {64, 6, 8, 0.15};

/* --- The search --- */

/* A product or solve with the user's matrix is taken for a call, and a fill of it for several. */
double pexp_calls_of_operator(const PEXPPartitionStats* s) {
  const double fill = 20;
  return fmax((double)s->dq_evals,
              (double)(s->phi.products + s->phi.linear_solves) + fill * (double)s->jac_evals);
}

double pexp_search_budget(const pexp_structure_policy* state, const pexp_search_facts* facts) {
  if (state->closed) return 0;
  if (facts->named && state->least_budget == 0) return INFINITY;
  const double by_stiffness = searching.digits * sqrt(state->stiffness * facts->distance);
  const double by_steps =
      facts->each_step * fmin(facts->distance / facts->h / searching.growth, searching.growth);
  const double ahead = state->calls > 0 ? 0 : fmax(by_stiffness, by_steps);
  const double budget =
      (ahead + searching.past * (facts->calls - state->calls)) / searching.payback;
  return budget >= fmax(searching.least, state->least_budget) ? budget : 0;
}

/* After a refusal the state may move away from the edge of f's domain. */
void pexp_note_search(pexp_structure_policy* state, const pexp_search_facts* facts,
                      const pexp_search* search, int outcome) {
  state->closed = outcome != PEXP_SEARCH_TOO_DEAR && outcome != PEXP_SEARCH_REFUSED;
  if (outcome == PEXP_SEARCH_TOO_DEAR) state->least_budget = search->least_budget;
  if (outcome != PEXP_SEARCH_REFUSED) return;
  state->least_budget = 2 * fmax(state->least_budget, searching.least / 2);
  state->calls = fmax(1, facts->calls);
}

/* --- The cost of a step, in ns for each unknown --- */

const char* pexp_form_name(pexp_form form) {
  static const char* const names[PEXP_FORMS] = {"as given", "whole Jacobian", "constant part",
                                                "cells", "transport and cells"};
  return names[form];
}

static pexp_step_work work_of(const pexp_structure_policy* state, const pexp_form_facts* f,
                              pexp_form form, double h) {
  const double row = f->entries / f->unknowns, moved = 1 + f->rates.between_cells / f->unknowns;
  const double cell_calls = fmin(f->cell_size, f->colours);
  pexp_step_work w = {f->unknowns, row, .factors = state->factors, .stiffness = h * f->rates.whole};
  w.stands_in = f->stands_in;
  w.in_cells = f->cell_size > 0 && f->rates.between_cells == 0;
  switch (form) {
  case PEXP_AS_GIVEN:
    w.kind = f->given_matrix ? PEXP_VARYING_STEP : PEXP_QUOTIENT_STEP;
    w.calls = f->given_calls;
    w.product_row = row;
    return w;
  case PEXP_WHOLE:
    w.kind = PEXP_VARYING_STEP;
    w.calls = 2 * f->colours;
    w.product_row = row;
    return w;
  case PEXP_CONSTANT:
    w.kind = PEXP_CONSTANT_STEP;
    w.product_row = row - (f->varying / f->unknowns > 1 ? f->varying / f->unknowns - 1 : 0);
    return w;
  default:
    w.kind = form == PEXP_SPLIT ? PEXP_SPLIT_STEP : PEXP_CELLS_STEP;
    w.calls = cell_calls;
    w.by_quotients = f->across_ranks;
    w.product_row = moved;
    w.stiffness = h * f->rates.transport;
    return w;
  }
}

/* The step of a form, where one of order 4 with all of the Jacobian could take h. */
static double step_of(const pexp_structure_policy* state, const pexp_form_facts* f, pexp_form form,
                      double h) {
  const double left_out = form == PEXP_CONSTANT ? f->rates.left_over
                          : form == PEXP_REACTIONS
                              ? f->rates.transport * reviewing.reach / reviewing.stable_reach
                              : 0;
  const double gain = form <= PEXP_WHOLE && f->rosenbrock ? reviewing.rosenbrock : 1;
  return fmin(gain * h, reviewing.reach / left_out) / fmax(1, state->handicap[form]);
}

static double cost_of_time(const pexp_structure_policy* state, const pexp_form_facts* f,
                           pexp_form form, double h) {
  const double own = step_of(state, f, form, h);
  return f->allowed[form] ? pexp_cost_of_step(pexp_costs, work_of(state, f, form, own)) / own
                          : INFINITY;
}

/* --- The form --- */

bool pexp_review_is_due(const pexp_structure_policy* state, long steps) {
  return steps >= state->next_review || state->doubted;
}

bool pexp_repair_pays(int repairs, long steps) {
  return repairs < 2 + (int)log2(1 + (double)steps);
}

bool pexp_structure_fails(pexp_structure_policy* state, pexp_form form, long steps, double h) {
  return state->doubted && form == PEXP_WHOLE && h * state->stiffness > reviewing.rounded &&
         !pexp_repair_pays(state->doubts++, steps);
}

/* A form that is held back by what it leaves out hides how long the steps could be. */
static double wanted_step(const pexp_structure_policy* state, const pexp_form_facts* f) {
  const double longest = step_of(state, f, f->form, INFINITY), hidden = 3;
  const double seen =
      2 * f->h > longest ? hidden * f->h : f->h * f->h / step_of(state, f, f->form, f->h);
  return fmax(seen,
              f->distance / (reviewing.prior_steps + reviewing.prior_growth * (double)f->steps));
}

static pexp_form whole_form(const pexp_form_facts* f) {
  return f->allowed[PEXP_WHOLE] ? PEXP_WHOLE : PEXP_AS_GIVEN;
}

static bool trial_is_due(const pexp_structure_policy* state, const pexp_form_facts* f) {
  if (f->form <= PEXP_WHOLE || f->varying == 0 || f->steps < trying.first ||
      f->steps < state->trial.next)
    return false;
  const double now = pexp_cost_of_step(pexp_costs, work_of(state, f, f->form, f->h));
  const double hoped =
      pexp_cost_of_step(pexp_costs, work_of(state, f, whole_form(f), trying.hope * f->h));
  return 2 * hoped < trying.hope * now &&
         (double)trying.steps * hoped < trying.share * (double)f->steps * now;
}

/* Returns the form that the trial has interrupted. */
static pexp_form end_trial(pexp_structure_policy* state, const pexp_form_facts* f) {
  const pexp_form tried = state->trial.of;
  state->handicap[tried] = f->h / reviewing.rosenbrock / state->trial.h;
  state->trial.of = PEXP_AS_GIVEN;
  state->trial.next = 4 * f->steps;
  return tried;
}

pexp_form pexp_choose_form(pexp_structure_policy* state, const pexp_form_facts* f, double* next_h,
                           const pexp_trace* trace) {
  const pexp_form before = state->trial.of != PEXP_AS_GIVEN ? end_trial(state, f) : f->form;
  const double h = wanted_step(state, f);
  pexp_form best = before;
  double least = cost_of_time(state, f, before, h) / (state->pause ? reviewing.hysteresis : 1);
  for (pexp_form form = 0; form < PEXP_FORMS; form++) {
    const double cost = cost_of_time(state, f, form, h);
    if (cost < least) best = form;
    if (cost < least) least = cost;
  }
  state->doubted = false;
  state->pause = state->pause ? (long)fmin(2 * (double)state->pause, (double)reviewing.longest)
                              : reviewing.first;
  state->next_review = f->steps + state->pause;
  if (best == before && before != f->form) *next_h = state->trial.h;
  if (best == f->form && trial_is_due(state, f)) {
    PEXP_TRACE(trace, "form",
               "the whole Jacobian takes %ld steps, because its steps may be far longer",
               trying.steps);
    state->trial.of = best;
    state->trial.h = f->h;
    state->next_review = f->steps + trying.steps;
    return whole_form(f);
  }
  PEXP_TRACE(
      trace, "form",
      "%s, because at h = %.3g it costs least: as given %.3g, whole %.3g, constant %.3g, cells "
      "%.3g, split %.3g",
      pexp_form_name(best), h, h * cost_of_time(state, f, PEXP_AS_GIVEN, h),
      h * cost_of_time(state, f, PEXP_WHOLE, h), h * cost_of_time(state, f, PEXP_CONSTANT, h),
      h * cost_of_time(state, f, PEXP_REACTIONS, h), h * cost_of_time(state, f, PEXP_SPLIT, h));
  return best;
}
