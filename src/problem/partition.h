/* One partition: its functions, and the operator that its solver is given. */
#ifndef PEXP_PARTITION_H
#define PEXP_PARTITION_H

#include "expsol/stepping.h"
#include "problem/cell_jacobian.h"
#include "problem/found/found.h"
#include "problem/mass.h"

/* Where a partition's operator comes from. */
typedef enum {
  PEXP_NO_OPERATOR,
  PEXP_FOUND_CONSTANT,
  PEXP_FOUND_MATRIX,
  PEXP_FOUND_PRODUCT,
  PEXP_USER_CELLS,
  PEXP_QUOTIENT_CELLS,
  PEXP_USER_MATRIX,
  PEXP_QUOTIENT_MATRIX,
  PEXP_USER_PRODUCT,
  PEXP_QUOTIENT_PRODUCT
} pexp_source;

/* CVODE's form of ARKLsLinSysFn. */
typedef int (*pexp_plain_linsys_fn)(double t, N_Vector y, N_Vector fy, SUNMatrix A,
                                    sunbooleantype jok, sunbooleantype* jcur, double gamma,
                                    void* user_data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3);

typedef SUNExpSolver (*pexp_new_solver_fn)(N_Vector y, SUNContext ctx);

/* The half-bandwidths that a program has given to one of SUNDIALS' own preconditioners. */
typedef struct {
  bool named;
  sunindextype lower, upper;
} pexp_named_band;

/* As the user set them. */
typedef struct {
  bool is_explicit, linear, constant, matrix_came_with_solver;
  SUNMatrix matrix;
  ARKLsJacFn jac;
  pexp_cell_layout blocks; /* of size 0 if there are none */
  PEXPBlockJacFn block_jac;
  pexp_named_band band;
  bool must_solve; /* the method that was named does */
  ARKLsLinSysFn linsys;
  pexp_plain_linsys_fn plain_linsys;
  ARKLsJacTimesSetupFn jtsetup;
  ARKLsJacTimesVecFn jtimes;
  ARKRhsFn quotient_rhs;
  SUNLinearSolver linear_solver;
  ARKLsPrecSetupFn psetup;
  ARKLsPrecSolveFn psolve;
  SUNExpSolver solver;
  pexp_new_solver_fn new_solver; /* makes the solver in place of Auto, if there is none */
} pexp_operator_options;

/* The point at which the operator was taken. */
typedef struct {
  bool valid; /* the solver has an operator */
  double t;
  N_Vector y;    /* the stepper's */
  N_Vector fi;   /* there, at the size of the block */
  bool fi_stale; /* it may predate a change of the user's data */
  double gamma;  /* that the preconditioner was last set up for */
  double matrix_time;
  long matrix_step, matrix_failures; /* steps and failed attempts before the matrix was filled */
  unsigned given_up; /* a bit for each source that has proved too far from the Jacobian */
  bool is_stale;     /* even a constant operator is to be taken anew */
  bool primed;       /* the program's preconditioner has run since the last restart */
  bool mended;       /* entries of the matrix were not finite, and are left out */
  int nan_steps;     /* in a row, at which some of those were NaN */
} pexp_linearisation;

/* What the quotients keep from step to step. The vectors are made if they are ever needed. */
typedef struct {
  pexp_differences differences;
  N_Vector inside;  /* their centre, where that is not the state */
  N_Vector weights; /* in place of the integrator's, if is_capped */
  bool is_capped;
  const pexp_sliced* subtracted; /* from the function, for the length of one fill; or NULL */
  long next_review, failures;
} pexp_quotient_memory;

/* A callback's failure under the solver. It is kept apart from the integrator's message, because
 * partitions may be running side by side. */
typedef struct {
  int flag;
  pexp_message message;
} pexp_fault;

/* See own_solver.h. */
typedef struct {
  SUNLinearSolver outer;
  pexp_linear_system inner;
} pexp_own_iteration;

typedef struct {
  pexp_env* env;
  pexp_mass_matrix* mass;
  int index;
  int block;     /* of a ManyVector state, or -1 for all of it */
  bool additive; /* it is one of several that cover the whole state */
  ARKRhsFn fe, fi;
  pexp_operator_options given;

  pexp_own_iteration own;
  pexp_found* found; /* the transport of a split that was found shares that of its partition */
  pexp_source source, given_source; /* the latter is what the options make it */
  bool suspended;                   /* it is explicit for this step */
  SUNExpSolver solver;              /* NULL for an explicit partition */
  SUNExpSolver own_solver;
  SUNMatrix own_matrix;
  pexp_linearisation at;
  N_Vector fi_end; /* fi at the end of the step, for the next */
  /* Workspace of the solver's callbacks, which cannot share the pool: one vector at the size of the
   * block, and two at full size. */
  N_Vector work, moved, value;
  pexp_quotient_room room;
  pexp_cell_jacobian cells;
  pexp_quotient quotient;
  pexp_quotient_memory kept;
  pexp_mass mass_view;
  pexp_fault fault;

  const char* solver_name;
  PEXPPartitionStats stats;
  SUNExpStats counted; /* what the solver had done when last read */
} pexp_partition;

static inline N_Vector pexp_view(const pexp_partition* part, N_Vector whole) {
  return part->block < 0 ? whole : pexp_vec_block(whole, part->block);
}

/* The weighted 2-norm of a vector at the size of the block. */
static inline double pexp_partition_norm(const pexp_partition* part, N_Vector x) {
  return pexp_vec_norm(part->env->kernel, x, pexp_view(part, part->env->weights));
}

static inline bool pexp_has_operator(const pexp_partition* part) {
  return part->solver && !part->suspended;
}

static inline bool pexp_uses_quotients(const pexp_partition* part) {
  return part->source == PEXP_QUOTIENT_MATRIX || part->source == PEXP_QUOTIENT_PRODUCT ||
         part->source == PEXP_QUOTIENT_CELLS || part->source == PEXP_FOUND_MATRIX;
}

static inline bool pexp_is_found(const pexp_partition* part) {
  return part->found->form != PEXP_AS_GIVEN;
}

/* The second partition of a split that was found, which has no function of the user's. */
static inline bool pexp_is_found_transport(const pexp_partition* part) {
  return part->found->form == PEXP_SPLIT && part->index == 1;
}

static inline bool pexp_is_constant(const pexp_partition* part) {
  return part->given.constant || part->source == PEXP_FOUND_CONSTANT;
}

static inline bool pexp_has_cells(const pexp_partition* part) {
  return part->source == PEXP_USER_CELLS || part->source == PEXP_QUOTIENT_CELLS;
}

/* Whether the operator is more than its products. */
static inline bool pexp_has_entries(const pexp_partition* part) {
  return part->source != PEXP_USER_PRODUCT && part->source != PEXP_QUOTIENT_PRODUCT &&
         part->source != PEXP_FOUND_PRODUCT;
}

/* Chooses the source of the operator, and makes and connects the solver. */
int pexp_partition_attach(pexp_partition* part);
void pexp_partition_release(pexp_partition* part);

/* Goes on to the next source, which is nearer to f itself. at.fi stays. */
int pexp_partition_give_up_source(pexp_partition* part);

/* Makes what quotients of a matrix need, whatever the source. False if memory is short. */
bool pexp_partition_provide_for_quotients(pexp_partition* part);

/* Whether the user's matrix is a sparse one that fits and has a pattern; and whether nothing else
 * is to fill it. */
bool pexp_has_sparse_matrix(const pexp_partition* part);
bool pexp_names_pattern(const pexp_partition* part);

/* The columns in one row of the matrix that quotients would fill as the options stand. */
double pexp_partition_band_width(const pexp_partition* part);

/* The matrix that holds the operator, or NULL. */
SUNMatrix pexp_partition_matrix(const pexp_partition* part);

/* Brings the statistics up to date with the solver's work. */
void pexp_partition_count_work(pexp_partition* part);

void pexp_add_stats(PEXPPartitionStats* sum, const PEXPPartitionStats* part);

#endif
