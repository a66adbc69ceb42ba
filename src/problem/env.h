/* What every part of one integrator shares: its vectors' norm, temporaries, messages and the ranks.
 *
 * From this layer up, functions return 0, a fatal ARK_* flag, or PEXP_RETRY(flag) for a failure
 * that a smaller step may cure, where `flag` is what to report if it does not. They leave the cause
 * in the message, and the public function that called them reports it. */
#ifndef PEXP_ENV_H
#define PEXP_ENV_H

#include "message.h"
#include "operator/pool.h"
#include "trace.h"

#include <pexprk/pexpstep.h>

#define PEXP_RETRY(flag) (-(flag))

/* At a raw stage M^-1 is left out. At either end of a step, the partition keeps fi for its
 * operator. A probe is a point that only measures something, and there the first partition of a
 * split that was found is all of f. An output is the solution, where only the call counts. */
typedef enum {
  PEXP_AT_STAGE,
  PEXP_AT_RAW_STAGE,
  PEXP_AT_START,
  PEXP_AT_END,
  PEXP_AT_PROBE,
  PEXP_AT_OUTPUT
} pexp_place;

typedef struct {
  double t;
  N_Vector y;
  pexp_place place;
} pexp_argument;

/* What surrounds the calls of f; see calls.h. Each function may be NULL. */
typedef struct {
  ARKPostProcessFn announce; /* is told each argument of f */
  ARKPostProcessFn predict;  /* is told a copy of each argument of fi */
  ARKRhsFn residual_fi;      /* the fi of Newton's method, which is called first */
  bool residual_serves;      /* or alone */
  int announce_flag;         /* for a failure of the first */
  int failed_hook;           /* the flag of a hook that has failed in the last call, or 0 */
  bool writes_argument;      /* f has been seen to */
  bool drops_writes;         /* even to a state of the solution, as in CVODE */
  bool reads_output;         /* f reads the vector of Evolve's results, in place of its argument */
  bool output_tried;
  N_Vector output;
  bool reads_place; /* f has asked which stage it is at */
  /* These are followed for a swapped program only. */
  pexp_argument now; /* y is NULL outside the program's functions */
  long count;
  struct {
    double t; /* of the state of the solution that the last call was at */
    bool by_fi, by_all;
  } left;
} pexp_calls;

typedef struct {
  SUNContext ctx;
  const pexp_kernel* kernel;
  pexp_message message;
  pexp_trace trace;
  void* user_data;
  ARKPostProcessFn after_stage; /* has every argument of f first */
  bool swapped; /* the program was written for SUNDIALS, and may rely on all that it does */
  pexp_calls calls;
  N_Vector weights;
  double unit; /* the weighted 2-norm of a vector of one tolerance unit */
  pexp_pool pool;
  bool distributed;
  N_Vector flags; /* carries the ranks' flags, if their vector has no plain reduction */
} pexp_env;

/* Makes it suit vectors like y, with weights of 1, or leaves it as it was. */
int pexp_env_reshape(pexp_env* env, N_Vector y);
void pexp_env_free(pexp_env* env);

static inline int pexp_no_memory(pexp_env* env) {
  return pexp_fail(&env->message, ARK_MEM_FAIL, "out of memory");
}

/* Borrows temporaries of the state's size, and gives them back. */
static inline int pexp_take(pexp_env* env, int count, N_Vector* slots) {
  return pexp_pool_take(&env->pool, count, slots) ? 0 : pexp_no_memory(env);
}
static inline void pexp_give(pexp_env* env, int count, N_Vector* slots) {
  pexp_pool_give(&env->pool, count, slots);
}

/* The weighted RMS norm: the size in tolerance units. */
static inline double pexp_size(const pexp_env* env, N_Vector x) {
  return pexp_vec_norm(env->kernel, x, env->weights) / env->unit;
}

static inline void pexp_copy(const pexp_env* env, N_Vector from, N_Vector to) {
  pexp_vec_scale(env->kernel, 1, from, to);
}

/* Refuses a vector that is unlike the state. */
int pexp_check_state(pexp_env* env, N_Vector v, const char* name);

/* Whether a matrix is one whose entries can be read, but not as those of an operator on vectors
 * like v. */
bool pexp_is_misfit(SUNMatrix A, N_Vector v);

/* Refuses a matrix of the wrong size, unless a solver of the program's own is to make sense of it.
 */
int pexp_check_matrix(pexp_env* env, SUNMatrix A, SUNLinearSolver solver, N_Vector like);

/* The worst of what a callback returned on all ranks: -1, 1 or 0 unless this rank's is that. */
int pexp_agree(const pexp_env* env, int returned);

/* The flag for what a callback returned on any rank: `fatal` if negative, `retry` if positive. */
int pexp_callback_flag(pexp_env* env, const char* name, int returned, int fatal, int retry);

#endif
