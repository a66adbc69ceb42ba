#include "expsol/auto/cost.h"

#include <math.h>

/* Fitted on an AMD Zen 4 core with AVX-512. A callback's time cannot be known, and is taken to be
 * that of a five-point stencil in plain loops. */
const pexp_cost_constant pexp_costs[PEXP_COSTS] = {
    [PEXP_COST_PRODUCT] = {30, "product with a matrix"},
    [PEXP_COST_CSR_ENTRY] = {0.15, "entry of a matrix that is yet to be sliced"},
    [PEXP_COST_SLICED_ENTRY] = {0.08, "entry of a sliced matrix"},
    [PEXP_COST_STREAMED_ENTRY] = {0.12, "entry whose value is read from memory"},
    [PEXP_COST_GATHERED_ENTRY] = {0.4, "entry whose operand is gathered"},
    [PEXP_COST_SLICING] = {3, "entry that is sliced"},
    [PEXP_COST_CALLBACK] = {60, "product by a callback"},
    [PEXP_COST_CALLBACK_ROW] = {5, "row of a product by a callback"},
    [PEXP_COST_MASS_SOLVE] = {100, "solve with the user's mass solver"},
    [PEXP_COST_MASS_SOLVE_ROW] = {15, "row of such a solve"},
    [PEXP_COST_VECTOR_ROW] = {1, "row of a vector that is copied or added"},
    [PEXP_COST_SERIES] = {1000, "Chebyshev series"},
    [PEXP_COST_DEGREE] = {30, "degree of a series"},
    [PEXP_COST_COEFFICIENT] = {8, "coefficient of a term"},
    [PEXP_COST_FUSED_ROW] = {0.1, "row of a recurrence that is fused with the product"},
    [PEXP_COST_UNFUSED_ROW] = {0.5, "row of a recurrence after a callback"},
    [PEXP_COST_OUTPUT_ROW] = {0.06, "row of an output, at each degree"},
    [PEXP_COST_BASIS_VECTOR] = {800, "vector of a Krylov basis"},
    [PEXP_COST_LANCZOS_ROW] = {1.3, "row of such a vector"},
    [PEXP_COST_ORTHOGONAL_ROW] = {0.12, "row of a pair of vectors in full orthogonalisation"},
    [PEXP_COST_PROJECTION] = {2.5, "cube of the size of a basis"},
    [PEXP_COST_RESOLVENT_CHECK] = {6000, "vector of a rational basis, for its error estimates"},
    [PEXP_COST_CLOSED_FORM] = {15, "entry of a block of one or two rows"},
    [PEXP_COST_BLOCK] = {8, "product of two small matrices"},
    [PEXP_COST_BLOCK_SQUARE] = {0.5, "entry of such a product"},
    [PEXP_COST_BLOCK_CUBE] = {0.07, "multiplication in such a product"},
    [PEXP_COST_BLOCK_TERM] = {30, "term that is taken from stored functions"},
    [PEXP_COST_BLOCK_ENTRY] = {0.6, "entry of a stored function that is applied"},
    [PEXP_COST_TILE] = {6, "solve in a tile of cells"},
    [PEXP_COST_TILE_ROW] = {6, "row of a tile that is read or written"},
    [PEXP_COST_TILE_ENTRY] = {0.9, "entry of a solve in a tile"},
    [PEXP_COST_TILE_FLOP] = {1.5, "operation of a tile's factorisation"},
    [PEXP_COST_TRIDIAGONAL_FACTOR] = {15, "row of tridiagonal factors"},
    [PEXP_COST_TRIDIAGONAL_SOLVE] = {2.5, "row of a tridiagonal solve"},
    [PEXP_COST_FACTOR_ROW] = {40, "row of band or sparse factors"},
    [PEXP_COST_FACTOR_FLOP] = {0.5, "operation of a factorisation"},
    [PEXP_COST_FACTOR_FILL] = {8, "entry of sparse factors"},
    [PEXP_COST_BAND_SOLVE_ROW] = {20, "row of a band solve"},
    [PEXP_COST_BAND_SOLVE_ENTRY] = {0.5, "entry of a band solve"},
    [PEXP_COST_SPARSE_SOLVE_ROW] = {10, "row of a sparse solve"},
    [PEXP_COST_SPARSE_SOLVE_ENTRY] = {1.2, "entry of a sparse solve"},
    [PEXP_COST_ITERATION_ROW] = {20, "row of an iteration of the user's linear solver"},
};

enum { SETUP_ITERATIONS = 5 }; /* that the set-up of a preconditioner is taken to cost */

#define NS(item) (model[PEXP_COST_##item].ns)

static double cost_of_jacobian(const pexp_cost_constant* model, const pexp_operator* op) {
  const pexp_sliced* const S = &op->sliced;
  if (op->form != PEXP_MATRIX) return NS(CALLBACK) + NS(CALLBACK_ROW) * op->length;
  if (!op->made_for.sliced.values)
    return NS(PRODUCT) + NS(CSR_ENTRY) * (double)pexp_csr_entries(&op->matrix);
  return NS(PRODUCT) + NS(SLICED_ENTRY) * (double)S->entries +
         NS(STREAMED_ENTRY) * (double)S->streamed + NS(GATHERED_ENTRY) * (double)S->gathered;
}

double pexp_cost_of_product(const pexp_cost_constant* model, const pexp_operator* op) {
  const double solves = op->mass ? 1 + op->mass->iterations : 0;
  return cost_of_jacobian(model, op) + solves * (NS(MASS_SOLVE) + NS(MASS_SOLVE_ROW) * op->length);
}

pexp_cost pexp_cost_of_series(const pexp_cost_constant* model, const pexp_operator* op,
                              const pexp_request* r, double products, bool fused) {
  const double n = op->length;
  const double rows = (fused ? NS(FUSED_ROW) : NS(UNFUSED_ROW)) + NS(OUTPUT_ROW) * r->outputs;
  const double degree =
      pexp_cost_of_product(model, op) + rows * n + NS(DEGREE) + NS(COEFFICIENT) * r->terms;
  const bool unsliced = op->form == PEXP_MATRIX && op->made_for.sliced.values != op->version.values;
  return (pexp_cost){unsliced ? NS(SLICING) * (double)pexp_csr_entries(&op->matrix) : 0,
                     NS(SERIES) + NS(VECTOR_ROW) * n + degree * products};
}

double pexp_cost_of_basis(const pexp_cost_constant* model, double n, double m, bool lanczos) {
  return m * (NS(LANCZOS_ROW) + (lanczos ? 0 : NS(ORTHOGONAL_ROW) * m)) * n +
         m * (NS(BASIS_VECTOR) + NS(PROJECTION) * m * m);
}

double pexp_cost_of_rational_basis(const pexp_cost_constant* model, double n, double m) {
  return pexp_cost_of_basis(model, n, m, false) + NS(RESOLVENT_CHECK) * m;
}

/* Scaling and squaring takes a fixed number of matrix products for the Taylor series, and then one
 * for each function at each of log2 |tA| doublings. A callback is first applied to each column. */
pexp_cost pexp_cost_of_blocks(const pexp_cost_constant* model, const pexp_operator* op,
                              const pexp_request* r, pexp_blocks_work work, double stiffness) {
  const double taylor_products = 13, cube_of_a_pair = 8, n = op->length;
  const double products = taylor_products + (1 + work.kmax) * log2(2 + stiffness);
  const double squaring = products * (NS(BLOCK) * work.count + NS(BLOCK_SQUARE) * work.squares +
                                      NS(BLOCK_CUBE) * work.cubes);
  const bool closed = work.cubes <= cube_of_a_pair * work.count;
  const double column = pexp_cost_of_product(model, op) + 4 * NS(VECTOR_ROW) * n;
  return (pexp_cost){work.new_times * (closed ? NS(CLOSED_FORM) * work.squares : squaring) +
                         (pexp_operator_matrix(op) ? 0 : n * column),
                     r->terms *
                         (NS(BLOCK_TERM) + NS(BLOCK_ENTRY) * work.squares + NS(VECTOR_ROW) * n)};
}

/* The survey of a new operator is a second factorisation, and a dozen solves. */
pexp_cost pexp_cost_of_cells(const pexp_cost_constant* model, const pexp_request* r,
                             pexp_cells_work work) {
  const double survey = 12, solve = NS(TILE) * work.tiles + NS(TILE_ENTRY) * work.entries;
  const double factors = NS(TILE_FLOP) * (work.flops + 2 * work.entries);
  return (pexp_cost){work.factored ? 0 : 2 * factors + survey * solve,
                     NS(SERIES) + work.degree * solve +
                         NS(TILE_ROW) * work.rows * (2 + 2 * r->outputs)};
}

/* Pivoting widens a band's upper part by its lower one. */
pexp_cost pexp_cost_of_factors(const pexp_cost_constant* model, double n, pexp_factor_size size) {
  const double below = fmin(size.lower, n / 2), above = fmin(size.lower + size.upper, n / 2);
  if (size.sparse)
    return (pexp_cost){NS(FACTOR_ROW) * n + NS(FACTOR_FILL) * size.fill +
                           NS(FACTOR_FLOP) * size.flops,
                       NS(SPARSE_SOLVE_ROW) * n + NS(SPARSE_SOLVE_ENTRY) * size.fill};
  if (size.lower <= 1 && size.upper <= 1)
    return (pexp_cost){NS(TRIDIAGONAL_FACTOR) * n, NS(TRIDIAGONAL_SOLVE) * n};
  return (pexp_cost){n * (NS(FACTOR_ROW) + NS(FACTOR_FLOP) * below * above),
                     n * (NS(BAND_SOLVE_ROW) + NS(BAND_SOLVE_ENTRY) * (below + above))};
}

pexp_factor_size pexp_cost_largest_factors(const pexp_cost_constant* model, pexp_cost limit) {
  return (pexp_factor_size){
      .fill = fmin(limit.setup / NS(FACTOR_FILL), limit.run / NS(SPARSE_SOLVE_ENTRY)),
      .flops = limit.setup / NS(FACTOR_FLOP)};
}

/* The iterations of a solve are the mean so far, started from a prior that counts as three solves.
 */
pexp_cost pexp_cost_of_iteration(const pexp_cost_constant* model, const pexp_shifted* shifted) {
  const double prior_solves = 3, prior = shifted->preconditioner_solve ? 4 : 30;
  const double iterations = ((double)shifted->driven.iterations + prior_solves * prior) /
                            ((double)shifted->solves + prior_solves);
  const double n = shifted->op->length, mass = shifted->op->mass ? NS(CALLBACK_ROW) * n : 0;
  const double each = cost_of_jacobian(model, shifted->op) + mass + NS(ITERATION_ROW) * n;
  return (pexp_cost){SETUP_ITERATIONS * each, (1 + iterations) * each};
}

/* Fitted on the grid benchmarks. An exponential stage moves twice the vectors of an explicit one.
 */
double pexp_cost_in_explicit_stages(double stages, double products, pexp_product_kind kind) {
  static const double product[] = {
      [PEXP_BY_MATRIX] = 0.3, [PEXP_BY_CALLBACK] = 0.5, [PEXP_BY_QUOTIENT] = 0.8};
  return 2 * stages + product[kind] * products;
}

/* Typical counts, from the profiles of the grid benchmarks and the reacting flows. A call of f is
 * taken to cost what a sparse product with its Jacobian would. */
static const struct {
  double passes;                  /* over vectors, in a stage */
  double least_degree, each_root; /* of a series, and for each root of its stiffness */
  double solves;                  /* of a rational basis */
  double cell_request;            /* in passes, besides the entries */
  double call_entry;              /* in passes */
} usual = {6, 2, 2, 10, 8, 0.8};

double pexp_cost_of_stages(const pexp_cost_constant* model, double n, double stages, double calls) {
  const double call = NS(CALLBACK) + NS(CALLBACK_ROW) * n;
  return NS(SERIES) + (stages + calls) * (call + NS(PRODUCT)) +
         stages * (NS(PRODUCT) + NS(VECTOR_ROW) * n) * 2;
}

pexp_tally pexp_tally_since(pexp_tally now, pexp_tally before, bool with_solves) {
  return (pexp_tally){fmax(0, now.priced - before.priced),
                      fmax(0, now.calls - before.calls),
                      with_solves * (now.setups - before.setups),
                      with_solves * (now.solves - before.solves),
                      with_solves * (now.iterations - before.iterations),
                      fmax(0, now.mass_solves - before.mass_solves)};
}

double pexp_cost_of_tally(const pexp_cost_constant* model, pexp_tally w, double n, double stages,
                          pexp_cost each) {
  const double solves = w.iterations > 0 ? (w.iterations + w.solves) * each.setup / SETUP_ITERATIONS
                        : w.solves > 0   ? w.solves * each.run
                                         : 0;
  return w.priced + pexp_cost_of_stages(model, n, stages, w.calls - stages) + solves +
         (w.setups > 0 ? w.setups * each.setup : 0) +
         w.mass_solves * (NS(MASS_SOLVE) + NS(MASS_SOLVE_ROW) * n);
}

static double cost_of_request(const pexp_cost_constant* model, pexp_step_work w, double call) {
  const double n = w.unknowns, degree = usual.least_degree + usual.each_root * sqrt(w.stiffness);
  const bool varies = w.kind == PEXP_VARYING_STEP;
  const double entries = NS(SLICED_ENTRY) * w.product_row + NS(STREAMED_ENTRY) * w.streamed_row;
  const double product = w.by_quotients                 ? 2 * call + usual.passes * NS(VECTOR_ROW)
                         : w.kind == PEXP_QUOTIENT_STEP ? call + 3 * NS(UNFUSED_ROW)
                                                        : 3 * NS(FUSED_ROW) + entries;
  const double series = NS(SERIES) / n + degree * (product + NS(DEGREE) / n);
  const double rational =
      (usual.solves * w.factors.run + pexp_cost_of_rational_basis(model, n, usual.solves) +
       w.factors.setup / (varies ? 4 : 2 * 4)) /
      n;
  return w.kind == PEXP_QUOTIENT_STEP ? series : fmin(series, rational);
}

double pexp_cost_of_step(const pexp_cost_constant* model, pexp_step_work w) {
  static const double stages[] = {[PEXP_QUOTIENT_STEP] = 4,
                                  [PEXP_VARYING_STEP] = 4,
                                  [PEXP_CONSTANT_STEP] = 5,
                                  [PEXP_CELLS_STEP] = 6,
                                  [PEXP_SPLIT_STEP] = 6};
  const double pass = NS(VECTOR_ROW),
               call = fmax(2, usual.call_entry * w.row) * pass + NS(CALLBACK) / w.unknowns;
  const double stage = call + usual.passes * pass + NS(SERIES) / w.unknowns;
  const double cells = (usual.cell_request + w.row / 2) * pass + NS(SERIES) / w.unknowns;
  const double request = cost_of_request(model, w, call), fill = w.calls * (call + 2 * pass);
  switch (w.kind) {
  case PEXP_CONSTANT_STEP: return stages[w.kind] * (stage + request);
  case PEXP_CELLS_STEP: return stages[w.kind] * (stage + cells) + fill + cells;
  case PEXP_SPLIT_STEP: return stages[w.kind] * (2 * stage - call + cells + request) + fill + cells;
  case PEXP_QUOTIENT_STEP: return stages[w.kind] * (stage + request) + 2 * stage;
  default:
    return fill + fmin(stages[w.kind] * (stage + (w.in_cells ? fmin(cells, request) : request)) +
                           2 * stage + 2 * NS(SLICING) * w.row,
                       w.stands_in ? (w.factors.setup + usual.solves * w.factors.run) / w.unknowns +
                                         usual.solves * (call + 2 * pass)
                                   : INFINITY);
  }
}
