/* One step: its set-up, its attempts, and what follows when one is accepted. */
#include "step/state.h"

#include <float.h>
#include <math.h>

typedef struct {
  int error, retry, constraint;
} failures;

/* No smaller step can mend f at a state that has been accepted. */
static int find_slope(pexp_step* m) {
  for (int p = 0; p < m->stepper.count && m->end_slope_valid; p++) {
    pexp_lane* const lane = &m->stepper.lane[p];
    pexp_vec_swap(&lane->f, &lane->f_end);
    pexp_vec_swap(&m->partition[p].fi_start, &m->partition[p].fi_end);
    lane->f_norm = pexp_lane_norm(&m->stepper, lane, lane->f);
  }
  const int flag =
      m->end_slope_valid ? 0 : pexp_stepper_slope(&m->stepper, m->t, m->y, PEXP_AT_START);
  m->end_slope_valid = false;
  if (flag != PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR)) return -abs(flag);
  return m->steps_since_restart ? ARK_UNREC_RHSFUNC_ERR : ARK_FIRST_RHSFUNC_ERR;
}

static int begin_step(pexp_step* m, double tout) {
  const pexp_control* const c = &m->control;
  PEXP_TRY(pexp_update_weights(m));
  pexp_dense_restart(m, false);
  m->last = (pexp_attempt){.scheme = m->last.scheme,
                           .t = m->t,
                           .y = m->y,
                           .y_end = m->y_old,
                           .estimate = !(c->fixed > 0)};
  PEXP_TRY(find_slope(m));
  if (m->next_h == 0) {
    const double distance =
        fmin(fabs(tout - m->t), m->has_stop ? fabs(m->t_stop - m->t) : INFINITY);
    const double least = 100 * DBL_EPSILON * fabs(m->t);
    m->next_h = c->first != 0 ? fabs(c->first) : fmax(least, pexp_first_step(m, distance));
  }
  /* An earlier failure may have left a step too short to move t. */
  m->next_h =
      c->fixed > 0 ? c->fixed : pexp_bounded_step(c, fmax(m->next_h, 3 * DBL_EPSILON * fabs(m->t)));
  return 0;
}

static int set_up_operators(pexp_step* m, double tout) {
  PEXP_TRY(pexp_linearise(m));
  const double horizon =
      m->direction * fmax(m->control.fixed, fmin(fabs(tout - m->t), m->control.largest));
  for (int p = 0; p < m->stepper.count && !m->reserved; p++) {
    pexp_lane* const lane = &m->stepper.lane[p];
    if (lane->solver && m->last.estimate && horizon != 0)
      PEXP_TRY(pexp_lane_verdict(&m->stepper, lane, pexp_solver_reserve(lane->solver, horizon)));
  }
  m->reserved = true;
  return pexp_choose_scheme(m);
}

/* Ends the step on `target` if it would get there. The last few steps are made equal, which is
 * cheaper than full ones and a sliver. */
static void land_on(const pexp_step* m, double target, double* h, double* t_end) {
  const double distance = fabs(target - m->t);
  const bool adaptive = m->last.estimate;
  const double stretch =
      adaptive && 1.05 * *h <= m->control.largest && !m->control.stable ? 1.05 : 1 + 1e-9;
  if (distance <= stretch * *h) {
    *h = fabs(distance - *h) < 1e-13 * *h ? *h : distance;
    *t_end = target;
  } else if (adaptive && distance < 2 * *h && distance >= 2 * m->control.smallest) {
    *h = distance / 2;
    *t_end = m->t + m->direction * *h;
  }
}

/* A step that nothing limits could cost far more than the run needs, so none goes beyond tout by
 * more than the time integrated so far. */
static int place_step(pexp_step* m, double tout, bool land) {
  pexp_attempt* const a = &m->last;
  const double beyond = fmax(fabs(m->t - m->t_start), m->control.smallest);
  const bool ahead = (tout - m->t) * m->direction > 0 && a->estimate;
  const bool chosen = !m->steps_since_restart && m->control.first != 0;
  double h = m->next_h, t_end = m->t + m->direction * h;
  if (ahead && !chosen && h > beyond && (land || h > fabs(tout - m->t))) {
    h = fmin(h, fmax(beyond, fabs(tout - m->t)));
    land |= h > beyond;
    t_end = m->t + m->direction * h;
  }
  const bool stops_first = m->has_stop && (tout - m->t_stop) * m->direction >= 0;
  if (land && ahead && !stops_first && fabs(tout - m->t) >= m->control.smallest)
    land_on(m, tout, &h, &t_end);
  if (m->has_stop && (t_end != tout || stops_first)) land_on(m, m->t_stop, &h, &t_end);
  if (t_end == m->t || !isfinite(t_end))
    return pexp_fail(&m->message, ARK_ERR_FAILURE, "the step size %g is lost in the rounding of t",
                     h);
  a->t_end = t_end;
  a->h = a->estimate ? t_end - m->t : m->direction * h;
  a->phi_tol = pexp_phi_tolerance(m, a->h);
  return 0;
}

static int compute_rates(pexp_step* m) {
  if (!m->last.scheme->table.rosenbrock) return 0;
  m->stepper.lane->rate_norm = 0;
  if (m->autonomous && !m->extension.forcing_count && !m->mass.time_dependent) return 0;
  return pexp_stepper_rate(&m->stepper, m->t, m->y, m->last.h);
}

/* Partitions that are stiffly coupled lose the order that the method has over its estimate, and
 * the steps' errors then add up. So a short step in a long run is held to less. */
static double caution(const pexp_step* m) {
  return m->stepper.count > 1 ? 1 / sqrt(pexp_step_share(m, m->last.h)) : 1;
}

/* Projects the new state if asked to, and measures the error. */
static int measure_error(pexp_step* m, double* error, bool* moved) {
  const pexp_attempt* const a = &m->last;
  N_Vector estimate = m->stepper.lane->row[PEXP_ERROR];
  if (a->estimate && m->partitioning != PEXP_SINGLE)
    pexp_stepper_gather(&m->stepper, PEXP_ERROR, NULL, estimate = m->dense.node[0]);
  if (!isfinite(pexp_vec_norm(m->stepper.kernel, a->y_end, m->stepper.weights)))
    return pexp_fail(&m->message, PEXP_RETRY(ARK_ERR_FAILURE), "the solution is no longer finite");
  if (m->extension.project) PEXP_TRY(m->extension.project(m, moved));
  *error = a->estimate
               ? pexp_vec_norm(m->stepper.kernel, estimate, m->stepper.weights) / m->stepper.unit
               : 0;
  *error = hypot(*error, m->stepper.second_estimate);
  *error = isnan(*error) ? INFINITY : *error * caution(m);
  return 0;
}

static bool at_smallest_step(const pexp_step* m) {
  const double h = fabs(m->last.h);
  return h <= m->control.smallest * (1 + 1e-6) || h <= 4 * DBL_EPSILON * fabs(m->t);
}

static int shrink_for_constraints(pexp_step* m, failures* fails, double shrink) {
  m->count.constraint_fails++;
  m->next_h = pexp_bounded_step(&m->control, shrink * fabs(m->last.h));
  if (++fails->constraint < m->control.max_constraint_fails && m->last.estimate &&
      !at_smallest_step(m))
    return 0;
  return pexp_fail(&m->message, ARK_CONSTR_FAIL, "the constraints cannot be met");
}

static int shrink_for_error(pexp_step* m, failures* fails, double error) {
  m->count.error_fails++;
  if (++fails->error < m->control.max_error_fails && !at_smallest_step(m))
    return pexp_control_step(m, error, fails->error, true);
  return pexp_fail(
      &m->message, ARK_ERR_FAILURE,
      "the error test failed %d times, down to h = %g: the solution may blow up or jump",
      fails->error, m->last.h);
}

/* `flag` is a recoverable one, whose message stands. */
static int shrink_for_retry(pexp_step* m, failures* fails, int flag, bool placed) {
  m->count.solve_fails++;
  if (!m->last.estimate)
    return flag == PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR) ? ARK_UNREC_RHSFUNC_ERR : -flag;
  if (++fails->retry >= m->control.max_retries || (placed && at_smallest_step(m)))
    return pexp_fail(&m->message, -flag, "%s, at every step size tried", m->message.text);
  const double h = placed ? fabs(m->last.h) : m->next_h;
  m->next_h = pexp_bounded_step(&m->control,
                                fmax(m->control.retry_growth * h, 2 * DBL_EPSILON * fabs(m->t)));
  return 0;
}

/* Sets *accepted, or readies another attempt. */
static int try_step(pexp_step* m, failures* fails, bool* accepted) {
  const pexp_attempt* const a = &m->last;
  const bool any_failure = fails->error + fails->retry + fails->constraint > 0;
  double error = 0, shrink = 1;
  bool moved = false;
  PEXP_TRY(compute_rates(m));
  PEXP_TRY(pexp_stepper_attempt(&m->stepper, a));
  PEXP_TRY(measure_error(m, &error, &moved));
  if (m->partitioning == PEXP_ADDITIVE && m->count.attempts % 8 == 0) pexp_watch_stability(m);
  if (error > 1) return shrink_for_error(m, fails, error);
  pexp_enforce_constraints(m, !fails->constraint, &shrink, &moved);
  if (shrink < 1) return shrink_for_constraints(m, fails, shrink);
  /* A state that f refuses must not be accepted. */
  if (a->estimate && (moved || !a->scheme->checks_end))
    PEXP_TRY(pexp_stepper_slope(&m->stepper, a->t_end, a->y_end, PEXP_AT_END));
  if (a->estimate) PEXP_TRY(pexp_control_step(m, error, 0, any_failure));
  *accepted = true;
  return 0;
}

static int run_hooks(pexp_step* m) {
  if (m->extension.after_step) PEXP_TRY(m->extension.after_step(m));
  if (!m->after_step) return 0;
  m->end_slope_valid = false; /* the hook may change the state, or the problem */
  pexp_vec_scale(m->stepper.kernel, 1, m->y, m->dense.node[0]);
  int flag = pexp_callback_flag(m, "the step postprocessing function",
                                m->after_step(m->t, m->y, m->user_data), ARK_POSTPROCESS_STEP_FAIL,
                                ARK_POSTPROCESS_STEP_FAIL);
  if (!flag && !isfinite(pexp_vec_norm(m->stepper.kernel, m->y, m->stepper.weights)))
    flag = pexp_fail(&m->message, ARK_POSTPROCESS_STEP_FAIL,
                     "the step postprocessing function gave NaN or Inf");
  if (flag) pexp_vec_scale(m->stepper.kernel, 1, m->dense.node[0], m->y);
  return flag;
}

static int accept_step(pexp_step* m) {
  pexp_vec_swap(&m->y, &m->y_old);
  m->t = m->last.t_end;
  m->last_h = m->last.h;
  m->end_slope_valid = m->last.estimate;
  if (!m->count.steps) m->count.first_h = m->last.h;
  m->count.steps++;
  m->steps_since_restart++;
  pexp_dense_restart(m, true);
  return run_hooks(m);
}

int pexp_advance(pexp_step* m, double tout, bool land) {
  failures fails = {0};
  bool set_up = false, accepted = false;
  if (land) PEXP_TRY(pexp_sprint(m, tout));
  PEXP_TRY(begin_step(m, tout));
  while (!accepted) {
    int flag = set_up ? 0 : set_up_operators(m, tout);
    set_up = !flag;
    if (set_up) {
      PEXP_TRY(place_step(m, tout, land));
      m->count.attempts++;
      flag = try_step(m, &fails, &accepted);
    }
    PEXP_TRY(flag > 0 ? shrink_for_retry(m, &fails, flag, set_up) : flag);
  }
  return accept_step(m);
}
