/* The state of a SUNExpSolver, and the interface of the methods, or engines, that work on it. */
#ifndef PEXP_SOLVER_H
#define PEXP_SOLVER_H

#include "expsol/march.h"
#include "operator/shifted.h"

typedef struct pexp_solver pexp_solver;

/* Up to this size the dense methods win before the others have looked at the spectrum. */
enum { PEXP_TINY_SYSTEM = 12 };

/* In the unit of pexp_operator_cost. Later requests at the same time do not pay for set-up. */
typedef struct {
  double setup, run;
} pexp_cost;

/* Engines see requests whose times are non-zero and of one sign.
 * `self` is the engine's own state, which starts as zeros. */
typedef struct {
  const char* name;
  size_t size;
  /* SUNEXP_UNSUPPORTED, with the reason, for an operator that it cannot take. May be NULL. */
  int (*admit)(pexp_solver* s, void* self);
  /* May give any cost above `to_beat` for one that cannot be less. Krylov has none: it is tried. */
  int (*cost)(pexp_solver* s, void* self, const pexp_request* r, double to_beat, pexp_cost* cost);
  /* Allocates for times up to `horizon`. */
  int (*reserve)(pexp_solver* s, void* self, double horizon);
  int (*accumulate)(pexp_solver* s, void* self, const pexp_request* r);
  void (*release)(void* self);
} pexp_engine;

typedef enum {
  PEXP_CHEBYSHEV,
  PEXP_DIAGONAL,
  PEXP_DENSE,
  PEXP_RATIONAL,
  PEXP_KRYLOV,
  PEXP_ENGINES,
  PEXP_AUTO = PEXP_ENGINES,
  PEXP_USER
} pexp_kind;

extern const pexp_engine pexp_chebyshev, pexp_diagonal, pexp_dense, pexp_rational, pexp_krylov;
const pexp_engine* pexp_engine_of(pexp_kind kind);

/* An ellipse: its real axis, and its imaginary semi-axis. */
typedef struct {
  double left, right, height;
} pexp_region;

/* What Auto remembers of earlier requests. */
typedef struct {
  pexp_version version;
  double time;
  int same_time, near_time; /* requests in a row with this operator and about this time */
  long barred_until[PEXP_ENGINES];
  int failures[PEXP_ENGINES];
  double credit; /* what may be spent on Krylov probes */
  int failed_marches;
  double spent; /* on polynomials, since the operator was set */
  /* From the Chebyshev engine's look at the spectrum. */
  pexp_region region;
  bool clustered;
} pexp_history;

struct pexp_solver {
  pexp_kind kind;
  const char* last_method;
  pexp_message message;
  pexp_operator op;
  pexp_shifted shifted;
  bool owns_linear_solver; /* one was given directly, and outranks the integrator's */
  const pexp_mass* next_mass;
  bool deferred; /* op.source waits for a template vector */
  N_Vector weights;

  int max_basis, window, reuse;
  long max_work, work_at_start;
  bool region_given; /* and not yet used */
  pexp_region given_region;
  SUNExpStats stats;
  int repeats; /* of the present call or attempt, whose lessons an easy part of it must not undo */
  long last_repeat;

  /* Engines raise these, and the public functions judge the rounding error by them: the norm of
   * tA as far as it blurs the result, and an absolute error. */
  bool audit;
  double blur, noise;
  /* Krylov bases are orthogonal without the weights, which keeps symmetry. If the weights are what
   * balances the operator, that loses digits, and a second attempt uses them. So does an
   * integrator whose weights lie far apart, or the noise of its quotients would not cancel. */
  bool weighted_basis;

  void* engine[PEXP_ENGINES];
  pexp_history history;
  pexp_march march;
  pexp_buffer own_terms, own_tol, pass_terms, temporaries;
  int temporary_count;
};

static inline int pexp_solver_no_memory(pexp_solver* s) {
  return pexp_fail(&s->message, SUNEXP_MEM_FAIL, "out of memory for the solver's workspace");
}

/* Ends a public function: logs a fatal flag, and turns a NULL solver into one. */
int pexp_solver_report(SUNExpSolver S, const char* function, int flag);

/* Refuses a vector unlike the template; the first becomes the template. */
int pexp_solver_check_vector(pexp_solver* s, N_Vector y);

int pexp_solver_take_operator(pexp_solver* s, SUNMatrix A, bool related);

void pexp_solver_begin_call(pexp_solver* s);

/* SUNEXP_WORK_LIMIT if `ahead` more products or solves would pass the limit. */
int pexp_solver_check_work(pexp_solver* s, double ahead);

/* The weighted norm, at any scale. */
double pexp_solver_norm(pexp_solver* s, N_Vector x);

/* 1 if there are no weights, or the vector cannot tell. */
double pexp_solver_least_weight(const pexp_solver* s);
/* Whether the largest weight is more than `ratio` times the least. */
bool pexp_solver_weights_span(const pexp_solver* s, double ratio);

/* The time of largest magnitude, with its sign. */
double pexp_request_time(const pexp_request* r);
int pexp_request_kmax(const pexp_request* r);

/* The terms with sign * time in (low, high] and a weight, copied to `room`. */
pexp_request pexp_request_select(const pexp_request* r, double sign, double low, double high,
                                 SUNExpTerm* room);

/* Whether no earlier term has the time of term i; or both the time and the k of t. */
bool pexp_request_first_at_time(const pexp_request* r, int i);
bool pexp_request_first_of_function(const pexp_request* r, const SUNExpTerm* t);

/* The natural logarithm of the accuracy asked, relative to the size of the terms; at least 1. */
double pexp_request_digits(const pexp_request* r);

/* pexp_solver_accumulate within a call whose work is already being counted. */
int pexp_solver_dispatch(SUNExpSolver S, const pexp_request* request);

/* The Krylov engine without substeps, for as long as `budget` lasts, which it reduces by what it
 * spends. SUNEXP_CONV_FAIL leaves the outputs as they were. */
int pexp_krylov_probe(pexp_solver* s, void* self, const pexp_request* r, double* budget);

/* The same with substeps. SUNEXP_CONV_FAIL leaves the outputs spoilt. */
int pexp_krylov_march(pexp_solver* s, void* self, const pexp_request* r, double budget);

/* What a probe costs that ends with m vectors. */
double pexp_krylov_cost(const pexp_solver* s, const void* self, double m);

/* Whether the operator is a matrix whose blocks have closed forms. One product by those costs less
 * than a look at the spectrum. */
bool pexp_blocks_are_pairs(pexp_solver* s, void* self);

int pexp_auto_accumulate(pexp_solver* s, const pexp_request* r);
int pexp_auto_reserve(pexp_solver* s, double horizon);
/* Lets Auto try again the engines that failed. */
void pexp_auto_forgive(pexp_solver* s);

/* The flag and message for what a user's product returned. */
int pexp_user_flag(pexp_solver* s, int flag);
int pexp_user_accumulate(SUNExpSolver S, const pexp_request* r);
void pexp_user_release(pexp_solver* s);

#endif
