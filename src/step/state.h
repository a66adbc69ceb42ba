/* The functions that the files of PEXPStep share.
 *
 * Private functions follow the stepper's convention: 0, a fatal ARK_* flag, or PEXP_RETRY(flag).
 * They leave the cause in `message`, and the public function that called them reports it. */
#ifndef PEXP_STATE_H
#define PEXP_STATE_H

#include "step/object.h"

#include <stdlib.h>

static inline bool pexp_is_step(const void* mem) {
  return mem && *(const uint64_t*)mem == PEXP_MAGIC;
}

/* Begins a public function: declares m, or returns ARK_MEM_NULL. */
#define PEXP_ENTER(mem)                                                                            \
  if (!pexp_is_step(mem)) return pexp_report_null(__func__);                                       \
  pexp_step* const m = (mem)

/* The same for a function that would pull the ground from under a step in progress. */
#define PEXP_ENTER_IDLE(mem)                                                                       \
  PEXP_ENTER(mem);                                                                                 \
  if (m->evolving) return pexp_refuse(m, "it cannot be called from a callback")

/* Reports bad input from a public function, and yields ARK_ILL_INPUT. */
#define pexp_refuse(m, ...)                                                                        \
  pexp_report(m, __func__, pexp_fail(&(m)->message, ARK_ILL_INPUT, __VA_ARGS__))

/* report.c */
int pexp_report_null(const char* function);
/* Sends the message if the flag is negative or ARK_WARNING, and returns the flag. */
int pexp_report(pexp_step* m, const char* function, int flag);
int pexp_no_memory(pexp_step* m);
/* The worst of what a callback returned on all ranks: -1, 1 or 0 unless this rank's is that. */
int pexp_agree(pexp_step* m, int returned);
/* The flag for what a callback returned: `fatal` if negative, and `retry` if positive. */
int pexp_callback_flag(pexp_step* m, const char* name, int returned, int fatal, int retry);

/* workspace.c */
int pexp_prepare(pexp_step* m);
void pexp_release_workspace(pexp_step* m);
/* After an option that the last step depended on: goes back to what the user last saw. */
void pexp_unsettle(pexp_step* m);
void pexp_rewind(pexp_step* m);
/* Brings the partition's count of phi work up to date. */
void pexp_count_solver_work(pexp_partition* part);

/* tolerances.c */
int pexp_check_state(pexp_step* m, N_Vector v, const char* name);
int pexp_update_weights(pexp_step* m);
/* The part of an error budget that a step of size h may use, from 0.01 to 1. */
double pexp_step_share(const pexp_step* m, double h);
/* The error allowed in a phi product of a step of size h, in tolerance units. */
double pexp_phi_tolerance(const pexp_step* m, double h);

/* rhs.c */
int pexp_evaluate(void* system, int p, double t, N_Vector y, pexp_place place, pexp_sum* f);
int pexp_finish_stage(void* system, double t, N_Vector y);
/* The whole right-hand side. */
int pexp_full_rhs(pexp_step* m, double t, N_Vector y, N_Vector f);
/* Calls fn with ydot cleared, and returns what it did. */
int pexp_call_rhs(const pexp_step* m, ARKRhsFn fn, double t, N_Vector y, N_Vector ydot);

/* linearise.c */
int pexp_attach_operator(pexp_partition* part);
/* Sets up every operator at the start of the step in m->last. */
int pexp_linearise(pexp_step* m);

/* options.c */
int pexp_check_partition(pexp_step* m, int p);
void pexp_set_matrix_function(pexp_partition* part, ARKLsJacFn jac, ARKLsLinSysFn linsys,
                              pexp_plain_linsys_fn plain_linsys);

/* products.c. These return what a solver's callback does, and leave the flag in the lane. */
int pexp_user_times(void* data, N_Vector v, N_Vector Jv);
int pexp_quotient_product(void* data, N_Vector v, N_Vector Jv);
int pexp_quotient_function(void* data, N_Vector x, N_Vector fx);
int pexp_note_quotient(pexp_partition* part, int returned);
int pexp_refresh_base(pexp_partition* part);
int pexp_preconditioner_setup(void* data, sunrealtype gamma, sunbooleantype fresh);
int pexp_preconditioner_solve(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side);
void pexp_share_lane_flag(void* system, pexp_lane* lane);
/* Notes a failed callback under a solver, and returns what the solver should be told. */
int pexp_note_failure(pexp_partition* part, int flag, const pexp_message* message);

/* mass.c */
int pexp_mass_prepare(pexp_step* m);
void pexp_mass_release(pexp_mass_matrix* mass);
int pexp_mass_solve(pexp_step* m, double t, N_Vector b, N_Vector x);
/* Readies mass.view for the step in m->last. */
int pexp_mass_linearise(pexp_step* m);

/* choose.c */
int pexp_choose_method(pexp_step* m);
/* Sets m->last.scheme for this step, once its operator is set up. */
int pexp_choose_scheme(pexp_step* m);

/* stability.c */
/* Warns, once, if the attempts show the additive split to be unstable. */
void pexp_watch_stability(pexp_step* m);

/* control_options.c */
extern const pexp_control pexp_default_control;

/* control.c */
double pexp_bounded_step(const pexp_control* c, double h);
void pexp_control_restart(pexp_control* c);
double pexp_first_step(const pexp_step* m, double distance);
/* Sets next_h after an attempt with that error, which was failure number `fails` unless 0. */
int pexp_control_step(pexp_step* m, double error, int fails, bool any_failure);

/* accumulate.c */
void pexp_accumulate_error(pexp_step* m);

/* constraints.c */
/* Sets *shrink to 1 if y_end meets the constraints, after clipping what is mere noise. */
void pexp_enforce_constraints(pexp_step* m, bool first_try, double* shrink, bool* clipped);
/* Refuses a first state, or a first under new constraints, that violates them. */
int pexp_check_constrained_start(pexp_step* m);
void pexp_clip_output(pexp_step* m, N_Vector y);

/* sprint.c */
/* Takes explicit steps towards tout, and not up to it, if they are cheaper than exponential ones.
 */
int pexp_sprint(pexp_step* m, double tout);

/* advance.c */
/* Takes one step. With `land`, a step that would pass tout ends there. */
int pexp_advance(pexp_step* m, double tout, bool land);

/* evolve.c */
/* The user may have changed the right-hand side since it was last called. */
void pexp_distrust_cached_rhs(pexp_step* m);

/* interpolate.c */
void pexp_dense_restart(pexp_step* m, bool valid);
/* Whether t lies within the last step, or is the current time. */
bool pexp_dense_covers(const pexp_step* m, double t);
/* The solution at t. For `value`, a time within rounding of the current one is that time. */
int pexp_dense_sample(pexp_step* m, double t, N_Vector y);
int pexp_dense_value(pexp_step* m, double t, N_Vector y);
/* Makes sure of a window that goes on from t, and gives the times that it covers. */
int pexp_dense_window(pexp_step* m, double t, double* from, double* to);
/* How far apart two times may be and still count as one. */
double pexp_time_fuzz(const pexp_step* m);

/* roots.c */
void pexp_roots_release(pexp_roots* roots);
/* Looks up to time `until`. On ARK_ROOT_RETURN the root is roots.time, and y the state there.
 * Calls of g beyond the first `evals_before` count against the step limit. */
int pexp_roots_find(pexp_step* m, double until, long evals_before, N_Vector y);

#endif
