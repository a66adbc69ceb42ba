/* Which form of the structure to use. */
#include "policy/structure.h"

#include <math.h>

static const struct {
  long first, longest; /* pauses between reviews, in steps */
  double prior_steps,
      prior_growth;    /* a run is taken to need so many steps, and more as it goes on */
  double reach;        /* h times a rate that the operator leaves out */
  double stable_reach; /* the same for transport, whose fastest modes hold little */
  double rounded;      /* h times a rate whose entries may hide the slow rates */
  double hysteresis;
  double rosenbrock; /* by which the exact Jacobian lengthens the steps */
  double splitting;  /* by which a split shortens them, until that has been measured */
} reviewing = {8, 256, 15, 4, 1, 2.5, 1e10, 1.3, 1.4, 1.3};

/* How much a form shortens the steps cannot be foreseen: by 1 to 7 times, on six reacting and
 * pattern-forming flows. So it is measured beside the whole Jacobian, whenever a run leaves that,
 * and by trials of it. */
static const struct {
  long steps;
  long rarer;     /* the ratio of the steps at which trials are made */
  double set_up;  /* of two changes of form, in steps */
  double hope;    /* the most by which the whole Jacobian's steps might be longer */
  double share;   /* of the run's work, that a trial may lose */
  double settled; /* the most by which the steps would change in a trial's time anyway */
  double alike;   /* the ratio of step sizes within which a measurement holds */
} trying = {6, 8, 2, 8, 0.1, 1.5, 10};

/* --- The cost of a step, in ns for each unknown --- */

const char* pexp_form_name(pexp_form form) {
  static const char* const names[PEXP_FORMS] = {"as given", "whole Jacobian", "constant part",
                                                "cells", "transport and cells"};
  return names[form];
}

static pexp_step_work work_of(const pexp_structure_policy* state, const pexp_form_facts* f,
                              pexp_form form, double h) {
  const double row = f->entries / f->unknowns, moved = 1 + f->rates.between_cells / f->unknowns;
  const double own_diagonal = 3; /* in entries: it makes a five-point product half as dear again */
  const double streamed = f->cell_size == 1 ? fmax(own_diagonal, f->uneven * row) : row;
  const double cell_calls = fmin(f->cell_size, f->colours);
  pexp_step_work w = {f->unknowns, row, .factors = state->factors, .stiffness = h * f->rates.whole};
  w.stands_in = f->stands_in;
  w.in_cells = f->cell_size > 0 && f->rates.between_cells == 0;
  switch (form) {
  case PEXP_AS_GIVEN:
  case PEXP_WHOLE:
    w.kind = form == PEXP_WHOLE || f->given_matrix ? PEXP_VARYING_STEP : PEXP_QUOTIENT_STEP;
    w.calls = form == PEXP_WHOLE ? 2 * f->colours : f->given_calls;
    w.product_row = row;
    w.streamed_row = streamed;
    return w;
  case PEXP_CONSTANT:
    w.kind = PEXP_CONSTANT_STEP;
    w.product_row = row - (f->varying / f->unknowns > 1 ? f->varying / f->unknowns - 1 : 0);
    w.streamed_row = f->uneven * w.product_row;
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

static double gain_of_whole(const pexp_form_facts* f) {
  return f->rosenbrock ? reviewing.rosenbrock : 1;
}

static double handicap_of(const pexp_structure_policy* state, pexp_form form) {
  if (state->measured[form].h > 0) return fmax(1, state->measured[form].handicap);
  return form == PEXP_SPLIT ? reviewing.splitting : 1;
}

/* The step of a form, where one of order 4 with all of the Jacobian could take h. */
static double step_of(const pexp_structure_policy* state, const pexp_form_facts* f, pexp_form form,
                      double h) {
  const double left_out = form == PEXP_CONSTANT ? f->rates.left_over
                          : form == PEXP_REACTIONS
                              ? f->rates.transport * reviewing.reach / reviewing.stable_reach
                              : 0;
  return fmin(form <= PEXP_WHOLE ? gain_of_whole(f) * h : h, reviewing.reach / left_out) /
         handicap_of(state, form);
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
static double seen_step(const pexp_structure_policy* state, const pexp_form_facts* f) {
  const double longest = step_of(state, f, f->form, INFINITY), hidden = 3;
  return 2 * f->h > longest ? hidden * f->h : f->h * f->h / step_of(state, f, f->form, f->h);
}

/* The steps that are left at the most, since short ones tend to grow. */
static double most_steps_left(const pexp_form_facts* f) {
  return reviewing.prior_steps + reviewing.prior_growth * (double)f->steps;
}

static pexp_form whole_form(const pexp_form_facts* f) {
  return f->allowed[PEXP_WHOLE] ? PEXP_WHOLE : PEXP_AS_GIVEN;
}

/* A trial loses most if the steps grow no longer. */
static bool trial_is_due(const pexp_structure_policy* state, const pexp_form_facts* f) {
  const double steps = (double)trying.steps, since = (double)(f->steps - state->last.steps);
  if (f->form <= PEXP_WHOLE || f->varying == 0 || f->steps < state->trial.next ||
      !(steps * fabs(log(f->h / state->last.h)) < since * log(trying.settled)))
    return false;
  const double now = pexp_cost_of_step(pexp_costs, work_of(state, f, f->form, f->h));
  const double whole = pexp_cost_of_step(pexp_costs, work_of(state, f, whole_form(f), f->h));
  const double hoped =
      pexp_cost_of_step(pexp_costs, work_of(state, f, whole_form(f), trying.hope * f->h));
  const double left = fmin(f->distance / f->h, most_steps_left(f));
  const double loss = (steps + trying.set_up) * whole - steps * now;
  return 2 * hoped < trying.hope * now && loss < trying.share * fmax((double)f->steps, left) * now;
}

static void begin_trial(pexp_structure_policy* state, const pexp_form_facts* f) {
  state->trial.open = true;
  state->trial.from = f->form;
  state->trial.h = f->h;
  state->next_review = f->steps + trying.steps;
}

static void end_trial(pexp_structure_policy* state, const pexp_form_facts* f) {
  const bool of_whole = f->form <= PEXP_WHOLE;
  const double longer = of_whole ? f->h / state->trial.h : state->trial.h / f->h;
  const pexp_form other = of_whole ? state->trial.from : f->form;
  state->measured[other].handicap = longer / gain_of_whole(f);
  state->measured[other].h = (of_whole ? f->h : state->trial.h) / gain_of_whole(f);
  state->trial.open = false;
  state->trial.next = trying.rarer * f->steps;
}

/* What a first transient has shown, for one, says nothing of the long steps after it. */
static void forget_unlike(pexp_structure_policy* state, double h) {
  for (pexp_form form = 0; form < PEXP_FORMS; form++) {
    double* const then = &state->measured[form].h;
    if (h > trying.alike * *then || *then > trying.alike * h) *then = 0;
  }
}

/* A change must gain something, since it costs a set-up. */
static pexp_form cheapest_form(const pexp_structure_policy* state, const pexp_form_facts* f,
                               pexp_form standing, double h) {
  pexp_form best = standing;
  double least = cost_of_time(state, f, standing, h) / (state->pause ? reviewing.hysteresis : 1);
  for (pexp_form form = 0; form < PEXP_FORMS; form++) {
    const double cost = cost_of_time(state, f, form, h);
    if (cost < least) best = form;
    if (cost < least) least = cost;
  }
  return best;
}

pexp_form pexp_choose_form(pexp_structure_policy* state, const pexp_form_facts* f, double* next_h,
                           const pexp_trace* trace) {
  const bool was_trial = state->trial.open;
  const pexp_form standing = was_trial ? state->trial.from : f->form;
  if (was_trial) end_trial(state, f);
  forget_unlike(state, seen_step(state, f));
  const double h = fmax(seen_step(state, f), f->distance / most_steps_left(f));
  const pexp_form best = cheapest_form(state, f, standing, h);
  const bool leaves_whole =
      state->pause && !was_trial && f->form <= PEXP_WHOLE && best > PEXP_WHOLE;
  const bool tries_whole = best == f->form && trial_is_due(state, f);
  state->doubted = false;
  state->pause = state->pause ? (long)fmin(2 * (double)state->pause, (double)reviewing.longest)
                              : reviewing.first;
  state->next_review = f->steps + state->pause;
  state->last.steps = f->steps;
  state->last.h = f->h;
  if (best == standing && standing != f->form) *next_h = state->trial.h;
  if (tries_whole || leaves_whole) begin_trial(state, f);
  if (tries_whole) {
    PEXP_TRACE(trace, "form",
               "the whole Jacobian takes %ld steps, because its steps may be far longer",
               trying.steps);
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
