/* The state of a SUNExpSolver, which only the files of this folder see. */
#ifndef PEXP_SOLVER_H
#define PEXP_SOLVER_H

#include "expsol/auto/auto.h"
#include "expsol/user.h"

typedef struct pexp_solver {
  pexp_kind kind;
  pexp_core core;
  pexp_engines engines;
  pexp_auto chooser;
  pexp_user user;

  bool owns_linear_solver; /* one was given directly, and outranks the integrator's */
  bool deferred;           /* op.source waits for a template vector */
  long last_repeat;        /* the integrator's request that was last told to repeat */
  pexp_buffer own_terms, own_tol, pass_terms;
} pexp_solver;

/* --- class.c --- */

/* Ends a public function: logs a fatal flag, and turns a NULL solver into one. */
int pexp_solver_report(SUNExpSolver S, const char* function, int flag);

/* Refuses a vector unlike the template; the first becomes the template. */
int pexp_solver_check_vector(pexp_solver* s, N_Vector y);

/* The same, and refuses a user's solver that has no product. */
int pexp_solver_check(SUNExpSolver S, N_Vector y);

/* The operator is M^-1 A; `mass` is NULL for the identity. */
int pexp_solver_take_operator(pexp_solver* s, pexp_entries A, const pexp_mass* mass, bool related);

/* SUNExpSolUpdate if `related`, else SUNExpSolSetup, with the message left to the caller. */
int pexp_solver_setup(SUNExpSolver S, pexp_entries A, const pexp_mass* mass, bool related);

/* --- dispatch.c --- */

/* Serves a request with any times, within a call whose work is being counted. */
int pexp_solver_dispatch(SUNExpSolver S, const pexp_request* request);

#endif
