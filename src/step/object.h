/* The PEXPStep object. */
#ifndef PEXP_OBJECT_H
#define PEXP_OBJECT_H

#include "method/stepper.h"
#include "operator/linear_solver.h"
#include "operator/quotient.h"

#include <pexprk/pexpstep.h>

/* No pointer has this value, and every SUNDIALS integrator begins with one. */
#define PEXP_MAGIC UINT64_C(0x70657870726b2121)

typedef struct pexp_step pexp_step;

typedef enum { PEXP_SINGLE, PEXP_ADDITIVE, PEXP_COMPONENTS } pexp_partitioning;

/* Where a partition's operator comes from. */
typedef enum {
  PEXP_NO_OPERATOR,
  PEXP_USER_MATRIX,
  PEXP_QUOTIENT_MATRIX,
  PEXP_USER_PRODUCT,
  PEXP_QUOTIENT_PRODUCT
} pexp_source;

/* CVODE's form of ARKLsLinSysFn. */
typedef int (*pexp_plain_linsys_fn)(double t, N_Vector y, N_Vector fy, SUNMatrix A,
                                    sunbooleantype jok, sunbooleantype* jcur, double gamma,
                                    void* user_data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3);

typedef struct {
  pexp_step* owner;
  pexp_lane* lane;
  ARKRhsFn fe, fi; /* those in use; a partition's f[p] is fi */

  /* As the user set them. */
  bool is_explicit, linear, constant, matrix_came_with_solver;
  SUNMatrix matrix;
  ARKLsJacFn jac;
  ARKLsLinSysFn linsys;
  pexp_plain_linsys_fn plain_linsys;
  ARKLsJacTimesSetupFn jtsetup;
  ARKLsJacTimesVecFn jtimes;
  ARKRhsFn quotient_rhs;
  SUNLinearSolver linear_solver;
  ARKLsPrecSetupFn psetup;
  ARKLsPrecSolveFn psolve;
  SUNExpSolver user_solver;

  pexp_source source;
  SUNExpSolver own_solver;
  SUNMatrix own_matrix;
  N_Vector fi_start, fi_end; /* fi alone at the ends of the step, at the size of the block */
  N_Vector work;             /* at the size of the block */
  N_Vector moved, value;     /* at full size, for quotients */
  pexp_buffer flat;
  pexp_quotient quotient;
  pexp_mass mass;
  bool has_operator; /* one has been set up since the last restart */
  bool base_stale;   /* fi_start may predate a change of the user's data */
  double gamma, jac_time;
  long jac_step, jac_failures; /* steps and failed attempts before the matrix was filled */

  const char* solver_name;
  PEXPPartitionStats stats;
  SUNExpStats counted; /* what the attached solver had done when last read */
} pexp_partition;

typedef struct {
  long setups, product_setups, products, solves, times_setups, prec_evals, prec_solves;
} pexp_mass_counters;

typedef struct {
  SUNLinearSolver solver;
  SUNMatrix matrix;
  bool time_dependent;
  ARKLsMassFn fill;
  ARKLsMassTimesSetupFn times_setup;
  ARKLsMassTimesVecFn times;
  void* times_data;
  ARKLsMassPrecSetupFn psetup;
  ARKLsMassPrecSolveFn psolve;
  double residual_factor; /* 0 for the default */

  bool current;
  double time;
  pexp_linear_system system;
  pexp_mass view; /* M at the point of linearisation, for the solvers */
  pexp_csr entries, scratch;
  N_Vector work[3];
  pexp_mass_counters count;
} pexp_mass_matrix;

typedef struct {
  double fixed, first, smallest, largest;
  long max_steps;
  int max_error_fails, max_retries, max_constraint_fails, small_error_fails;
  double safety, bias, growth, first_growth, reduction, error_fail_growth, retry_growth;
  double hold_lower, hold_upper, cfl;
  ARKExpStabFn stable;
  void* stable_data;
  int method, order_adjustment;
  bool by_method_order;
  double gains[3];
  ARKAdaptFn adapt;
  void* adapt_data;
  void* controller; /* a SUNAdaptController */
  bool controller_stale;
  double past_h[2], past_error[2];
} pexp_control;

/* The steps' error estimates since the user last asked to start afresh. */
typedef struct {
  ARKAccumError type;
  double largest, sum, integral, duration;
  bool incomplete; /* a step had no estimate */
} pexp_accumulation;

enum { PEXP_WINDOW_NODES = 7 };

/* The last step's dense output. Places are fractions of the step. */
typedef struct {
  bool valid;
  double anchor;
  /* A polynomial that stands for the solution on [from, to], if from < to. */
  double from, to;
  N_Vector node[PEXP_WINDOW_NODES];
  double width;       /* in time: what the next window is likely to cover, or 0 */
  double last_output; /* the time of the last interpolation */
  bool has_output;
} pexp_dense_output;

typedef struct {
  int count;
  ARKRootFn g;
  double *low, *high, *middle, *slope; /* g at `time` and at two trial points, and its last rate */
  int *found, *direction;
  bool started, has_slope, warn_inactive;
  double time;           /* up to which roots have been reported */
  double spacing, floor; /* of the samples: in time, and the least as a fraction of a window */
} pexp_roots;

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

/* What the swap layer and the adaptors add. */
typedef struct {
  void* data;
  void (*release)(pexp_step* m);
  int (*after_step)(pexp_step* m);
  /* Moves the end of the attempt in m->last onto a manifold. */
  int (*project)(pexp_step* m, bool* moved);
  int (*translate_flag)(int flag); /* for the error handler */
  SUNExpSolver (*new_solver)(N_Vector y, SUNContext ctx);
  const pexp_option* options; /* looked at first; a NULL key ends them */
  bool tout_outranks_stop;    /* the rule before SUNDIALS 6.6.1 */
  /* The right-hand side gains the sum of ((t - shift) / scale)^i forcing[i]. */
  int forcing_count;
  N_Vector* forcing;
  double forcing_shift, forcing_scale;
} pexp_extension;

typedef struct {
  long steps, attempts, stability_steps, accuracy_steps;
  long error_fails, solve_fails, constraint_fails, root_evals;
  double first_h;
} pexp_counters;

/* What decides on explicit steps: counts at the last look, and a wait after steps that did not pay.
 */
typedef struct {
  long step, products;
  long pause, resume;
} pexp_sprint_state;

/* Two default methods that take turns: which leads, and the last step given to the other. */
typedef struct {
  bool open, on_trial;
  int leader;
  long next_trial;
  double leader_h; /* the step that the leader had asked for */
} pexp_contest;

struct pexp_step {
  uint64_t magic;
  SUNContext ctx;
  void* user_data;
  pexp_partitioning partitioning;
  pexp_partition* partition;
  ARKRhsFn given_fe, given_fi;
  pexp_stepper stepper;

  /* The method. schemes[1] is a second default: a Rosenbrock method, or the first one's rival. */
  int order;
  bool method_given, autonomous, allow_concurrency;
  pexp_scheme* schemes[2];
  bool may_use_rosenbrock, jacobian_exact;
  long next_check; /* the step at which the Jacobian is next checked */
  int inexact_checks, unstable_samples;
  long jac_frequency; /* the steps for which a matrix serves, if above 1 */

  /* Tolerances */
  double reltol, abstol, phi_tol, tolerance_scale;
  N_Vector abstol_vector, constraints;
  ARKEwtFn weight_fn;
  bool tolerances_given;
  bool constraints_new; /* no state has been checked against them */

  /* The state */
  double t, t_start, direction;
  double last_h, next_h; /* with its sign, and without */
  double y_norm;         /* weighted RMS */
  N_Vector y, y_old, scratch[2];
  N_Vector ballot;   /* for ranks to agree by, if their vector has no plain reduction */
  pexp_attempt last; /* the last step taken, or the one in progress */
  bool ready;        /* the workspace suits the options */
  bool reserved;     /* the solvers have made their allocations */
  bool evolving;     /* so that a call comes from one of the user's callbacks */
  bool end_slope_valid;
  long steps_since_restart;
  double t_returned;
  N_Vector returned; /* what Evolve last gave, where that was not the state */
  bool has_stop;
  double t_stop;

  pexp_control control;
  pexp_sprint_state sprint;
  pexp_contest contest;
  pexp_accumulation accumulation;
  pexp_dense_output dense;
  pexp_roots roots;
  pexp_mass_matrix mass;
  ARKPostProcessFn after_step, after_stage;
  pexp_extension extension;
  pexp_counters count;

  pexp_message message;
  PEXPErrHandlerFn handler;
  void* handler_data;
  bool has_error_file;
  FILE* error_file;
};

#endif
