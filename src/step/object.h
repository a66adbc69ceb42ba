/* The PEXPStep object, which only step/ and swap/ see whole, and how public functions enter it. */
#ifndef PEXP_OBJECT_H
#define PEXP_OBJECT_H

#include "control/controller.h"
#include "control/tolerances.h"
#include "method/roots.h"
#include "policy/contest.h"
#include "policy/explicit_steps.h"
#include "policy/fallback.h"
#include "policy/guard.h"
#include "policy/landing.h"
#include "policy/rounding.h"
#include "policy/sampling.h"
#include "policy/stability.h"
#include "policy/structure.h"
#include "policy/switches.h"
#include "policy/trials.h"
#include "policy/trust.h"
#include "step/magic.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef struct pexp_step pexp_step;

typedef struct {
  double t, t_start, direction;
  double last_h, next_h; /* with its sign, and without */
  double t_returned;
  double lag; /* the time integrated beyond t, by steps that are too short to move it */
  int stalls; /* such steps in a row */
  long steps_since_restart;
  bool has_stop;
  double t_stop;
} pexp_clock;

/* A swapped program's fixed step is the grid that it sees: its hooks, outputs and counts. Inside it
 * we take steps of our own, under error control, and as a rule just one. */
typedef struct {
  bool wanted;                /* the fixed step was set through the swap */
  bool compensated;           /* its times are summed with compensation */
  int order;                  /* of the program's method, or 0 */
  pexp_controller controller; /* of the inner steps */
  pexp_guard guard;
  double t, h, t_end;                      /* the present fixed step, or the last */
  double lost;                             /* what the sum of the steps lacks in t_end */
  long inner_steps;                        /* in it */
  N_Vector node[PEXP_WINDOW_NODES], error; /* borrowed where it takes several */
} pexp_grid;

/* The program's functions around a step. Each may be NULL. */
typedef struct {
  ARKPostProcessFn process; /* may change the new state */
  int (*before)(double t, N_Vector y, long step, int attempt, void* user_data);
  int (*after)(double t, N_Vector y, long step, void* user_data);
  int before_flag, after_flag; /* for their failures */
  bool processes_attempts;     /* all of them, and before the constraints: ARKODE's rule from 7.7 */
  bool processed;              /* the present step has been */
  bool moved;                  /* the last state, by more than its tolerance */
  bool between_steps;          /* is where the one that now runs was called */
} pexp_hooks;

/* The steps as the program is told of them. */
typedef struct {
  long steps, attempts;
  double first_h, last_h;
  double t;     /* at the end of the last */
  bool in_step; /* which is not yet among these */
} pexp_shown;

/* What a program may rely on between the ends of a step. */
typedef enum { PEXP_ANY_INTERPOLANT, PEXP_WITHIN_ENDS, PEXP_NO_INTERPOLANT } pexp_interpolation;

typedef enum { PEXP_GENERAL, PEXP_ROSENBROCK, PEXP_RIVAL, PEXP_LAST_RESORT, PEXP_ROLES } pexp_role;

typedef struct {
  int order;                       /* that the user asked for, or 0 */
  bool named;                      /* the general scheme is the user's choice, of any kind */
  pexp_scheme* scheme[PEXP_ROLES]; /* made when first needed */
  bool in_use[PEXP_ROLES];
  pexp_role role;                /* for the present step, unless its attempts call for another */
  const pexp_rodas_table* rodas; /* that stands in for it, or NULL */
  const pexp_rodas_table* named_rodas; /* for every step */
  const char* last_name;               /* of the method of the last attempt, or NULL */
  int last_order;
  bool is_whole;      /* the operator may be the Jacobian of all of f */
  bool balance_asked; /* even of a named method, or at fixed step */
  long jac_frequency; /* the steps for which a matrix serves, if above 1 */
} pexp_methods;

/* What the choice of a step's kind knows of the last one. */
typedef struct {
  pexp_tally tally; /* at its end */
  pexp_cost solves; /* of the operator, when last priced */
  pexp_contest_facts facts;
  bool refined;  /* its solves, against a drift that shorter increments would add to */
  double radius; /* of the operator, at its last check */
  bool oscillates;
} pexp_last_step;

typedef struct {
  bool on[PEXP_POLICIES];
  pexp_explicit_policy explicit_steps;
  pexp_contest stand_in, multistep;
  pexp_last_step last;
  bool short_of_steps; /* in this call of Evolve */
  pexp_method_trials trials;
  pexp_trust trust;
  pexp_monitor monitor;
  pexp_sampling sampling;
  pexp_landing landing;
  pexp_fallback fallback;
  pexp_rounding_policy rounding;
  pexp_structure_policy* structure; /* for each partition that was given */
  double clipped_flux;              /* see constraints.h */
} pexp_policies;

/* The steps' error estimates since the user last asked to start afresh. */
typedef struct {
  ARKAccumError type;
  double largest, sum, integral, duration;
  bool incomplete; /* a step had no estimate */
} pexp_accumulation;

/* A key of a command line. One of the functions is set, and its kind says which values follow. */
typedef struct {
  const char* key;
  int (*action)(void* mem);
  int (*text)(void* mem, const char* value);
  int (*texts)(void* mem, const char* first, const char* second);
  int (*integer)(void* mem, int value);
  int (*count)(void* mem, long int value);
  int (*real)(void* mem, sunrealtype value);
  int (*pair)(void* mem, sunrealtype first, sunrealtype second);
} pexp_option;

/* What the swap layer adds. */
typedef struct {
  void* data;
  void (*release)(pexp_step* m);
  int (*after_step)(pexp_step* m);
  /* Moves the end of m->attempt onto a manifold. */
  int (*project)(pexp_step* m, bool* moved);
  int (*translate_flag)(int flag); /* for the error handler */
  const pexp_option* options;      /* looked at first; a NULL key ends them */
  bool monitored;                  /* after_step shows the steps to the user */
  bool stop_has_fuzz;      /* a tout within SUNDIALS' roundings of the stop time counts as that */
  bool tout_outranks_stop; /* the rule before SUNDIALS 6.6.1 */
  bool start_is_too_close; /* even with a given first step: the rule from SUNDIALS 7.6 */
  bool clips_for_ever;     /* small violations of the constraints, as CVODE does */
  bool first_step_is_due;  /* at the next restart */
  const char* obstacle;    /* why Evolve must refuse, or NULL */
  pexp_interpolation interpolation;
} pexp_extension;

typedef struct {
  long steps, attempts, stability_steps, accuracy_steps, explicit_steps;
  long lost_steps; /* in the rounding of t */
  long error_fails, solve_fails, constraint_fails, clips;
  long inner_error_fails, inner_solve_fails; /* those of them inside fixed steps */
} pexp_counters;

/* Where messages go. */
typedef struct {
  PEXPErrHandlerFn handler;
  void* handler_data;
  bool has_file;
  FILE* file;
  bool warn_of_inactive_root;
} pexp_reporter;

struct pexp_step {
  uint64_t magic;
  pexp_env env;
  pexp_problem problem;
  pexp_stepper stepper;
  pexp_interpolant interpolant; /* of the last step */
  pexp_roots roots;
  pexp_tolerances tolerances;
  pexp_controller controller;
  pexp_methods methods;
  pexp_policies policies;

  pexp_clock clock;
  N_Vector y, y_old;
  N_Vector returned;    /* what Evolve last gave, where that was not the state */
  pexp_attempt attempt; /* the one in progress, or the last */
  bool ready;           /* the workspace suits the options */
  bool reserved;        /* the solvers have made their allocations */
  bool evolving;        /* so that a call comes from one of the user's callbacks */
  bool allow_concurrency;

  pexp_hooks hooks;
  pexp_grid grid;
  pexp_shown shown;
  pexp_extension extension;
  pexp_accumulation accumulation;
  pexp_counters count;
  pexp_reporter reporter;
};

/* The program has set one, be it a grid or not. */
static inline bool pexp_has_fixed_step(const pexp_step* m) {
  return m->controller.limits.fixed > 0;
}

static inline bool pexp_has_grid(const pexp_step* m) {
  const pexp_scheme* const named = m->methods.named ? m->methods.scheme[PEXP_GENERAL] : NULL;
  return m->grid.wanted && pexp_has_fixed_step(m) && m->policies.on[PEXP_FIXED_STEP_CHECK] &&
         (!named || named->estimate_order);
}

/* Whether steps are under error control. */
static inline bool pexp_is_adaptive(const pexp_step* m) {
  return !pexp_has_fixed_step(m) || pexp_has_grid(m);
}

/* The controller and the limits that rule them. */
static inline pexp_controller* pexp_controller_of(pexp_step* m) {
  return pexp_has_grid(m) ? &m->grid.controller : &m->controller;
}

static inline const pexp_limits* pexp_limits_of(const pexp_step* m) {
  return pexp_has_grid(m) ? &m->grid.controller.limits : &m->controller.limits;
}

/* Whether a function of the program's may change its state or data at each step. */
static inline bool pexp_has_step_hooks(const pexp_step* m) {
  return m->hooks.process || m->hooks.before || m->hooks.after;
}

/* Whether the program sees each step, so that none can be taken back. */
static inline bool pexp_is_watched(const pexp_step* m) {
  return pexp_has_step_hooks(m) || m->extension.monitored;
}

/* The state at the end of the last step that the program has been told of. */
static inline N_Vector pexp_shown_state(const pexp_step* m) {
  if (m->shown.t == m->clock.t) return m->y;
  return m->attempt.t == m->shown.t ? m->y_old : m->returned;
}

static inline double pexp_unknowns(const pexp_step* m) { return m->env.unit * m->env.unit; }

static inline double pexp_rounding_of_t(const pexp_step* m) {
  return DBL_EPSILON * fabs(m->clock.t);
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
  pexp_report(m, __func__, pexp_fail(&(m)->env.message, ARK_ILL_INPUT, __VA_ARGS__))

/* Sends a warning from within Evolve. */
#define pexp_warn(m, ...)                                                                          \
  pexp_report(m, "PEXPStepEvolve", pexp_fail(&(m)->env.message, ARK_WARNING, __VA_ARGS__))

int pexp_report_null(const char* function);
/* Sends the message if the flag is negative or ARK_WARNING, and returns the flag. */
int pexp_report(pexp_step* m, const char* function, int flag);

/* PEXPStepSetFixedStep, but for the report. See pexp_grid. */
int pexp_set_fixed_step(pexp_step* m, double h, bool as_grid);

/* Refuses, with a message, an index that no partition has. */
int pexp_check_partition(pexp_step* m, const char* function, int p);

#endif
