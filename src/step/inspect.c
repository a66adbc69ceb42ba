#include "step/inspect.h"

#include "method/forcing.h"
#include "step/inspect_polynomial.h"

#include <float.h>
#include <math.h>

/* Arcs are halved down to this part of the step, and a switch is bracketed by
 * at most this many bisections. */
static const double shortest_arc = 0x1p-20;
enum { MOST_BISECTIONS = 60 };

typedef struct {
  pexp_step* m;
  pexp_arc arc;
  double h;
  double spacing;   /* the most time between samples */
  double remainder; /* of the dense output, once it is needed; else negative */
  double carried;   /* the time before this sample in which the defect has been notable */
  bool for_switch;  /* on the Euler path, against the bound of a smooth f */
  pexp_finding finding;
} search;

static double target_of(const pexp_step* m, double tout) {
  const pexp_clock* const clock = &m->clock;
  return clock->has_stop && (tout - clock->t_stop) * clock->direction > 0 ? clock->t_stop : tout;
}

/* --- Along the path --- */

static int raises_alarm(search* s, double size, double spacing, bool* alarm) {
  pexp_stepper* const stepper = &s->m->stepper;
  const double noise = stepper->rounding / spacing;
  *alarm = !(size <= pexp_sampling_alarm(spacing, 0) + noise);
  if (*alarm && s->remainder < 0)
    PEXP_TRY(pexp_dense_remainder(stepper, &s->arc.path, &s->remainder));
  if (*alarm)
    *alarm =
        !(size <= pexp_sampling_alarm(spacing, fmin(s->remainder, stepper->remainder)) + noise);
  return 0;
}

/* A defect on the parabola only raises the alarm. That of the dense output decides. A weak one adds
 * up over the samples in a row that show it. */
static int judge_sample(search* s, double place, double own_spacing) {
  pexp_step* const m = s->m;
  const double spacing = own_spacing + s->carried;
  const double tolerance = pexp_sampling_tolerance() + m->stepper.rounding;
  double size = 0;
  bool alarm = false;
  PEXP_TRY(pexp_arc_defect(&s->arc, place, &size));
  if (!s->for_switch) PEXP_TRY(raises_alarm(s, size, spacing, &alarm));
  s->carried = !alarm && pexp_sampling_is_notable(size * own_spacing) ? spacing : 0;
  if (s->for_switch) {
    s->finding.found = size > pexp_landing_bound(&m->policies.landing, place * s->h, s->h);
  } else if (alarm) {
    PEXP_TRY(pexp_path_error(&m->stepper, &s->arc.path, s->arc.anchor, place, spacing, tolerance,
                             &size));
    s->finding.found = size > tolerance;
  }
  s->finding.error = size;
  *(s->finding.found ? &s->finding.bad : &s->finding.good) = place;
  return 0;
}

/* The points of an arc through the stages are known to be good. */
static int sample_arc(search* s, pexp_shape shape, bool through_stages) {
  const double* const place = s->arc.place;
  const double duration = (place[2] - place[0]) * s->h;
  const int by_shape = pexp_sampling_parts(shape, pexp_unknowns(s->m)) / 2;
  const int parts = (int)fmax(by_shape, ceil(duration / 2 / s->spacing));
  for (int half = 0; half < 2; half++)
    for (int i = 1; i <= parts - through_stages && !s->finding.found; i++) {
      const double width = (place[half + 1] - place[half]) / parts;
      PEXP_TRY(
          judge_sample(s, i == parts ? place[half + 1] : place[half] + i * width, width * s->h));
    }
  return 0;
}

/* Widths are powers of two, so that a solver can use its functions again. */
static double arc_width(const search* s, double from, double until) {
  const double wanted = s->m->policies.sampling.arc_time / s->h;
  const double width = wanted > 0 && wanted < 1 ? fmax(shortest_arc, ldexp(1, ilogb(wanted))) : 1;
  return fmin(width, until - from);
}

static int march(search* s, double until) {
  pexp_sampling* const policy = &s->m->policies.sampling;
  pexp_arc* const arc = &s->arc;
  for (double arcs = 0; arc->place[0] < until && !s->finding.found; arcs++) {
    const double width = arc_width(s, arc->place[0], until);
    pexp_shape shape;
    PEXP_TRY(pexp_arc_extend(arc, width < until - arc->place[0] ? arc->place[0] + width : until));
    PEXP_TRY(pexp_arc_shape(arc, &shape));
    if (!pexp_sampling_accepts(policy, shape, width * s->h, pexp_unknowns(s->m)) &&
        width > shortest_arc)
      continue;
    PEXP_TRY(sample_arc(s, shape, false));
    if (!s->finding.found) pexp_arc_advance(arc);
    if (pexp_sampling_is_too_long(arcs) && !s->finding.found && arc->place[0] < until)
      s->finding = (pexp_finding){true, arc->place[0], arc->place[0], 0};
  }
  return 0;
}

static int march_coarsely(search* s) {
  const pexp_attempt* const a = &s->m->attempt;
  double move = 0;
  PEXP_TRY(pexp_arc_whole_move(&s->arc, &move));
  s->arc.path.phi_tol = fmax(a->phi_tol, pexp_sampling_accuracy(move, pexp_unknowns(s->m)));
  return march(s, 1);
}

static int search_path(search* s) {
  pexp_sampling* const policy = &s->m->policies.sampling;
  pexp_shape shape;
  if (isinf(s->spacing) && !s->m->stepper.unsettled &&
      pexp_sampling_trusts_stages(policy, s->h, pexp_unknowns(s->m))) {
    PEXP_TRY(pexp_arc_through_stages(&s->arc));
    PEXP_TRY(pexp_arc_shape(&s->arc, &shape));
    if (pexp_sampling_accepts(policy, shape, s->h, pexp_unknowns(s->m)))
      return sample_arc(s, shape, true);
  }
  pexp_stepper_drop_middle(&s->m->stepper);
  PEXP_TRACE(&s->m->env.trace, "sampling", "along the dense output, because %s",
             isinf(s->spacing) ? "the solution turns too far for the stages to show it"
                               : "f changes with t between the stages");
  return march_coarsely(s);
}

/* A fixed step is as long as the program's own, which sees no more than its stages. */
bool pexp_inspects_path(const pexp_step* m) {
  return m->policies.on[PEXP_DEFECT_SAMPLING] && !pexp_has_fixed_step(m) &&
         (!pexp_problem_is_linear(&m->problem) || pexp_needs_short_steps(m));
}

/* --- In time --- */

bool pexp_scans_forcing(const pexp_step* m) {
  return m->policies.on[PEXP_FORCING_SCAN] && !pexp_has_fixed_step(m) &&
         !pexp_problem_is_autonomous(&m->problem);
}

static bool scans_forcing(const pexp_step* m, const pexp_attempt* a) {
  return pexp_scans_forcing(m) && a->estimate && a->t_end != a->t;
}

/* Whether f at the first state leaves doubt about the time t. */
static int doubt_time(pexp_step* m, const pexp_attempt* a, double t, double duration, bool* doubt) {
  pexp_forcing_sample sample;
  PEXP_TRY(pexp_sample_forcing(&m->stepper, a, t, duration, pexp_sampling_tolerance(), &sample));
  m->policies.sampling.forced |= sample.varies;
  *doubt = !(sample.error <= pexp_sampling_tolerance());
  return 0;
}

static int doubt_gaps(pexp_step* m, double spacing, bool* doubt) {
  const pexp_attempt* const a = &m->attempt;
  const pexp_nodes* const nodes = pexp_watched_nodes(a);
  for (int gap = 1; gap < nodes->count; gap++) {
    const double from = nodes->c[gap - 1], width = nodes->c[gap] - from;
    const int parts = (int)ceil(width * fabs(a->h) / spacing);
    for (int i = 1; i < parts && !*doubt; i++)
      PEXP_TRY(doubt_time(m, a, pexp_time_at(a, from + i * width / parts),
                          width * fabs(a->h) / parts, doubt));
  }
  return 0;
}

/* A forcing that lasts any longer than `duration` is seen between the nodes too. */
static int check_output(pexp_step* m, const pexp_attempt* a, double tout, pexp_finding* finding) {
  pexp_sampling* const policy = &m->policies.sampling;
  const double place = (tout - a->t) / a->h, h = fabs(a->h);
  const double duration = fmin(h / 2, pexp_sampling_spacing(policy, a->t, h, tout));
  const double tolerance = pexp_sampling_tolerance() + m->stepper.rounding;
  bool doubt = false;
  *finding = (pexp_finding){false, 0, place, 0};
  if (!(place > 0 && place < 1)) return 0;
  PEXP_TRY(doubt_time(m, a, tout, duration, &doubt));
  if (doubt) pexp_anchor_lift(&m->interpolant.anchor, &m->stepper); /* from a coarse march */
  if (doubt)
    PEXP_TRY(pexp_path_error(&m->stepper, a, &m->interpolant.anchor, place, duration, tolerance,
                             &finding->error));
  finding->found = finding->error > tolerance;
  policy->checked_output = tout;
  return 0;
}

int pexp_inspect_output(pexp_step* m, double tout, bool* missed) {
  const pexp_attempt* const a = &m->interpolant.step;
  pexp_finding finding = {0};
  if (m->interpolant.valid && scans_forcing(m, a) && tout != m->policies.sampling.checked_output)
    PEXP_TRY(check_output(m, a, tout, &finding));
  *missed = finding.found;
  if (*missed)
    PEXP_TRACE(&m->env.trace, "sampling",
               "back to the last output, because f at %.9g is not what the step took it for", tout);
  return 0;
}

/* A hook changes the state and the data after the step, and so cannot be told from the user. */
int pexp_inspect_data(pexp_step* m, bool* changed) {
  const pexp_attempt* const a = &m->interpolant.step;
  double error = 0;
  if (m->interpolant.valid && a->estimate && !pexp_has_fixed_step(m) && !pexp_is_watched(m))
    PEXP_TRY(pexp_sample_end(&m->stepper, a, fabs(m->clock.t - m->clock.t_returned),
                             pexp_sampling_tolerance(), &error));
  *changed = error > pexp_sampling_tolerance() + m->stepper.rounding;
  if (*changed)
    PEXP_TRACE(&m->env.trace, "sampling",
               "back to the last output, because f has changed since the step");
  return 0;
}

/* --- Both --- */

static int inspect(search* s, double tout) {
  pexp_step* const m = s->m;
  const pexp_attempt* const a = &m->attempt;
  const bool scans = scans_forcing(m, a);
  const double spacing =
      pexp_sampling_spacing(&m->policies.sampling, a->t, s->h, target_of(m, tout));
  bool doubt = false;
  if (scans) PEXP_TRY(doubt_gaps(m, spacing, &doubt));
  s->spacing = doubt ? spacing : INFINITY;
  const bool along =
      pexp_inspects_path(m) && !(pexp_is_explicit(a) && pexp_explicit_is_large(pexp_unknowns(m)));
  if (doubt || along)
    PEXP_TRY(a->scheme ? search_path(s) : pexp_inspect_polynomial(m, s->spacing, &s->finding));
  return scans && !s->finding.found ? check_output(m, a, tout, &s->finding) : 0;
}

int pexp_inspect_attempt(pexp_step* m, double tout, pexp_finding* finding) {
  search s = {m, .h = fabs(m->attempt.h), .remainder = -1};
  int flag = pexp_arc_open(&s.arc, &m->stepper, &m->attempt, &m->interpolant.anchor);
  if (!flag) flag = inspect(&s, tout);
  pexp_arc_close(&s.arc);
  pexp_stepper_drop_middle(&m->stepper);
  *finding = s.finding;
  if (!flag && finding->found)
    PEXP_TRACE(&m->env.trace, "sampling", "h = %.3g fails, because %s at %.3g of it", s.h,
               finding->error > 0 ? "f has a feature" : "the search is too long", finding->bad);
  return flag;
}

/* --- Switches --- */

/* Narrows the finding to where the defect passes the bound, or its onset. */
static int bisect(search* s, bool onset, pexp_finding* f) {
  const pexp_landing* const policy = &s->m->policies.landing;
  pexp_arc* const arc = &s->arc;
  for (int i = 0; i < MOST_BISECTIONS; i++) {
    const double middle = (f->good + f->bad) / 2, t = pexp_time_at(&arc->path, middle);
    const double bound = pexp_landing_bound(policy, middle * s->h, s->h);
    double size = 0;
    if (pexp_landing_is_narrow((pexp_bracket){f->good * s->h, f->bad * s->h, f->error}) ||
        t == pexp_time_at(&arc->path, f->good) || t == pexp_time_at(&arc->path, f->bad))
      break;
    PEXP_TRY(pexp_arc_defect(arc, middle, &size));
    const bool beyond = size > (onset ? pexp_landing_onset(bound) : bound);
    *(beyond ? &f->bad : &f->good) = middle;
    if (beyond) f->error = size;
  }
  return 0;
}

/* The first parabola spans many samples, so a second is laid through the bracket alone. A kink
 * begins before its defect passes the bound, by about as much as it then takes to reach the onset.
 */
static int find_switch(search* s, double until, pexp_bracket* bracket) {
  PEXP_TRY(march(s, until));
  s->finding.found &= s->finding.error > 0;
  if (!s->finding.found) return 0;
  PEXP_TRY(pexp_arc_restart(&s->arc, s->finding.good));
  PEXP_TRY(pexp_arc_extend(&s->arc, s->finding.bad));
  pexp_finding first = s->finding, onset = s->finding;
  PEXP_TRY(bisect(s, false, &first));
  const double bound = pexp_landing_bound(&s->m->policies.landing, first.bad * s->h, s->h);
  onset.good = first.good;
  if (first.error > pexp_landing_onset(bound)) onset = first;
  PEXP_TRY(bisect(s, true, &onset));
  const double lead = fmax(0, onset.bad - first.bad);
  *bracket = (pexp_bracket){fmax(0, first.good - lead) * s->h, fmax(onset.bad, first.bad) * s->h,
                            onset.error};
  return 0;
}

int pexp_find_switch(pexp_step* m, double until, bool* found, pexp_bracket* bracket) {
  pexp_attempt euler = m->attempt;
  euler.euler = true;
  if (euler.rodas) euler.scheme = m->methods.scheme[PEXP_GENERAL];
  euler.rodas = NULL;
  search s = {m, .h = fabs(euler.h), .spacing = fabs(euler.h) * until / 4, .for_switch = true};
  pexp_stepper_drop_middle(&m->stepper);
  int flag = pexp_arc_open(&s.arc, &m->stepper, &euler, &m->interpolant.anchor);
  if (!flag) flag = find_switch(&s, until, bracket);
  pexp_arc_close(&s.arc);
  *found = !flag && s.finding.found;
  return flag < 0 ? flag : 0;
}
