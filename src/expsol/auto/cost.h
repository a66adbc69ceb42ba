/* The one cost model. It turns counts of work into nanoseconds on a typical core, and every time is
 * a sum of counts times constants. bench_costs fits the constants to the machine that it runs on.
 *
 * The library keeps to the built-in constants, so that a run gives the same result each time. */
#ifndef PEXP_COST_H
#define PEXP_COST_H

#include "expsol/blocks/blocks.h"
#include "expsol/cells/cells.h"

typedef enum {
  PEXP_COST_PRODUCT,
  PEXP_COST_CSR_ENTRY,
  PEXP_COST_SLICED_ENTRY,
  PEXP_COST_STREAMED_ENTRY,
  PEXP_COST_GATHERED_ENTRY,
  PEXP_COST_SLICING,
  PEXP_COST_CALLBACK,
  PEXP_COST_CALLBACK_ROW,
  PEXP_COST_MASS_SOLVE,
  PEXP_COST_MASS_SOLVE_ROW,
  PEXP_COST_VECTOR_ROW,
  PEXP_COST_SERIES,
  PEXP_COST_DEGREE,
  PEXP_COST_COEFFICIENT,
  PEXP_COST_FUSED_ROW,
  PEXP_COST_UNFUSED_ROW,
  PEXP_COST_OUTPUT_ROW,
  PEXP_COST_BASIS_VECTOR,
  PEXP_COST_LANCZOS_ROW,
  PEXP_COST_ORTHOGONAL_ROW,
  PEXP_COST_PROJECTION,
  PEXP_COST_RESOLVENT_CHECK,
  PEXP_COST_CLOSED_FORM,
  PEXP_COST_BLOCK,
  PEXP_COST_BLOCK_SQUARE,
  PEXP_COST_BLOCK_CUBE,
  PEXP_COST_BLOCK_TERM,
  PEXP_COST_BLOCK_ENTRY,
  PEXP_COST_TILE,
  PEXP_COST_TILE_ROW,
  PEXP_COST_TILE_ENTRY,
  PEXP_COST_TILE_FLOP,
  PEXP_COST_TRIDIAGONAL_FACTOR,
  PEXP_COST_TRIDIAGONAL_SOLVE,
  PEXP_COST_FACTOR_ROW,
  PEXP_COST_FACTOR_FLOP,
  PEXP_COST_FACTOR_FILL,
  PEXP_COST_BAND_SOLVE_ROW,
  PEXP_COST_BAND_SOLVE_ENTRY,
  PEXP_COST_SPARSE_SOLVE_ROW,
  PEXP_COST_SPARSE_SOLVE_ENTRY,
  PEXP_COST_ITERATION_ROW,
  PEXP_COSTS
} pexp_cost_item;

typedef struct {
  double ns;
  const char* per; /* what takes that long */
} pexp_cost_constant;

/* A model is an array of PEXP_COSTS constants. */
extern const pexp_cost_constant pexp_costs[PEXP_COSTS];

/* Later requests at the same time do not pay for set-up. */
typedef struct {
  double setup, run;
} pexp_cost;

double pexp_cost_of_product(const pexp_cost_constant* model, const pexp_operator* op);

/* Chebyshev series of that many products in all. `fused` says that the kernel runs them. */
pexp_cost pexp_cost_of_series(const pexp_cost_constant* model, const pexp_operator* op,
                              const pexp_request* r, double products, bool fused);

/* A Krylov basis of m vectors and its checks, apart from its products or solves. */
double pexp_cost_of_basis(const pexp_cost_constant* model, double n, double m, bool lanczos);
double pexp_cost_of_rational_basis(const pexp_cost_constant* model, double n, double m);

/* Phi functions as matrices, of an operator with |tA| = `stiffness`, and their products. */
pexp_cost pexp_cost_of_blocks(const pexp_cost_constant* model, const pexp_operator* op,
                              const pexp_request* r, pexp_blocks_work work, double stiffness);

pexp_cost pexp_cost_of_cells(const pexp_cost_constant* model, const pexp_request* r,
                             pexp_cells_work work);

/* The set-up of I - gamma A and one solve with it: by factors, or by an iteration. */
pexp_cost pexp_cost_of_factors(const pexp_cost_constant* model, double n, pexp_factor_size size);
pexp_cost pexp_cost_of_iteration(const pexp_cost_constant* model, const pexp_shifted* shifted);

/* Sparse factors any larger than this cost more than `limit`. */
pexp_factor_size pexp_cost_largest_factors(const pexp_cost_constant* model, pexp_cost limit);

typedef enum { PEXP_BY_MATRIX, PEXP_BY_CALLBACK, PEXP_BY_QUOTIENT } pexp_product_kind;

/* An exponential step, in units of one stage of an explicit method. */
double pexp_cost_in_explicit_stages(double stages, double products, pexp_product_kind kind);

/* What a step on n unknowns costs besides its products or solves: its stages, and the calls of f
 * that fill its operator. */
double pexp_cost_of_stages(const pexp_cost_constant* model, double n, double stages, double calls);

/* The work of some steps. */
typedef struct {
  double priced;                     /* the sum of the prices of Auto's requests */
  double calls;                      /* of f */
  double setups, solves, iterations; /* with M - gamma J */
  double mass_solves;                /* or their iterations */
} pexp_tally;

/* Solves count only `with_solves`: Auto's own are in its prices. */
pexp_tally pexp_tally_since(pexp_tally now, pexp_tally before, bool with_solves);

/* `each` is the cost of a set-up and of a solve. */
double pexp_cost_of_tally(const pexp_cost_constant* model, pexp_tally work, double n, double stages,
                          pexp_cost each);

/* A step in one of the forms of a Jacobian that is known entry by entry. */
typedef struct {
  double unknowns, row; /* and the entries in a row of that Jacobian */
  enum {
    PEXP_QUOTIENT_STEP,
    PEXP_VARYING_STEP,
    PEXP_CONSTANT_STEP,
    PEXP_CELLS_STEP,
    PEXP_SPLIT_STEP
  } kind;
  double calls;        /* of f, that fill the operator */
  double product_row;  /* the entries in a row of the operator, or of a split's transport */
  double streamed_row; /* those of them that differ from row to row */
  double stiffness;    /* h times its spectral radius */
  pexp_cost factors;   /* of the Jacobian */
  bool by_quotients;   /* the transport of a split */
  bool stands_in;      /* a Rosenbrock method may take the step */
  bool in_cells;       /* no entry of the Jacobian joins two */
} pexp_step_work;

/* For each unknown. */
double pexp_cost_of_step(const pexp_cost_constant* model, pexp_step_work work);

#endif
