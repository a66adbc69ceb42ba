/* The one stepper: any scheme, on any number of partitions, in increment form.
 *
 * Its functions return 0, a fatal ARK_* flag, or PEXP_RETRY(flag) for a failure that a smaller step
 * may cure, where `flag` is what to report if it does not. */
#ifndef PEXP_STEPPER_H
#define PEXP_STEPPER_H

#include "expsol/request.h"
#include "method/scheme.h"

#define PEXP_RETRY(flag) (-(flag))

/* One partition's share of a step. Its vectors have the size of its block. */
typedef struct {
  SUNExpSolver solver;     /* NULL for an explicit partition */
  int block;               /* of a ManyVector state, or -1 for all of it */
  N_Vector f, f_end;       /* at the two ends of the step */
  N_Vector rate;           /* df/dt, for a Rosenbrock method */
  N_Vector product;        /* workspace */
  N_Vector row[PEXP_ROWS]; /* a row's increment Z; for a stage it then becomes the column E */
  double f_norm, f_end_norm, rate_norm, column_norm; /* weighted */
  /* Kept here because a lane may be running beside others: what its solver returned, and the flag
   * and message of a callback that failed under the solver. */
  int flag, callback_flag;
  pexp_message message;
} pexp_lane;

/* A right-hand side as the sum of one or two vectors, which the stepper adds where it uses them. */
typedef struct {
  int count;
  N_Vector term[2];
} pexp_sum;

typedef enum { PEXP_AT_STAGE, PEXP_AT_START, PEXP_AT_END } pexp_place;

typedef struct {
  const pexp_kernel* kernel;
  pexp_message* message;
  int count;
  pexp_lane* lane;
  N_Vector weights;
  double unit; /* the weighted 2-norm of a vector of one tolerance unit */
  bool concurrent;
  double second_estimate; /* of the last attempt, in tolerance units; 0 if its scheme has none */

  void* system;
  int (*evaluate)(void* system, int p, double t, N_Vector y, pexp_place place, pexp_sum* f);
  int (*finish_stage)(void* system, double t, N_Vector y);
  /* Makes lane->callback_flag the same on all ranks. */
  void (*share_flag)(void* system, pexp_lane* lane);
} pexp_stepper;

typedef struct {
  const pexp_scheme* scheme;
  double t, h, t_end;
  N_Vector y, y_end;
  double phi_tol; /* in tolerance units */
  bool estimate;
} pexp_attempt;

static inline N_Vector pexp_lane_view(const pexp_lane* lane, N_Vector whole) {
  return lane->block < 0 ? whole : pexp_vec_block(whole, lane->block);
}

double pexp_lane_norm(const pexp_stepper* s, const pexp_lane* lane, N_Vector x);

/* Turns what the lane's solver returned into one of the stepper's flags; PEXP_REPEAT stays. */
int pexp_lane_verdict(pexp_stepper* s, pexp_lane* lane, int solver_flag);

/* The flag for a request that has been repeated too often. */
int pexp_stepper_unbounded(pexp_stepper* s);

/* lane->product = L x */
int pexp_lane_times(pexp_stepper* s, pexp_lane* lane, N_Vector x);

/* Adds a request's terms to its outputs, by the solver or as an explicit partition, and returns
 * the solver's flag. Each tol is lowered to `relative` times the size of its terms. */
int pexp_lane_accumulate(const pexp_stepper* s, pexp_lane* lane, pexp_request* r, double* tol,
                         double relative);

/* Sets every lane's f, or f_end. */
int pexp_stepper_slope(pexp_stepper* s, double t, N_Vector y, pexp_place place);

/* Sets the lanes' rates by differences in t, none further than `reach` from t. */
int pexp_stepper_rate(pexp_stepper* s, double t, N_Vector y, double reach);

/* Computes y_end, and with `estimate` the error row; also f_end if the scheme checks the end. */
int pexp_stepper_attempt(pexp_stepper* s, const pexp_attempt* a);

/* out = base + the sum of one row over the lanes. base may be NULL. */
void pexp_stepper_gather(const pexp_stepper* s, int row, N_Vector base, N_Vector out);

/* --- Dense output of the last attempt. The solution row then holds the increment up to an anchor,
 * from which the next call goes on; *anchor is its place in [0, 1], and starts at 0. --- */

enum { PEXP_MAX_DENSE_POINTS = 8 };

/* out[i] = y at theta[i], which ascend. The anchor moves to the last. */
int pexp_stepper_dense(pexp_stepper* s, const pexp_attempt* a, double* anchor, int count,
                       const double* theta, const N_Vector* out);

/* Derivative d >= 1 at theta. The anchor returns to 0. */
int pexp_stepper_derivative(pexp_stepper* s, const pexp_attempt* a, double* anchor, double theta,
                            int d, N_Vector out);

#endif
