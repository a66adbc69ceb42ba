#include "expsol/auto/price.h"

#include "expsol/chebyshev/chebyshev.h"
#include "expsol/krylov/rational.h"

#include <math.h>

/* When a closer look at the operator is worth its cost. Set from the solvers' benchmark. */
static const struct {
  double diagonal; /* the products to beat, from which two are spent to test for a diagonal */
  double analysis; /* the time to beat for each row, from which a sparse pattern is analysed */
  double analysis_spent; /* and the time for each row that must have gone to polynomials by then */
} look = {50, 5000, 50000};

static const pexp_cost no_offer = {0, INFINITY};

static int price_cells(pexp_core* s, void* self, const pexp_tender* tender, pexp_cost* cost) {
  pexp_cells_work work;
  PEXP_TRY(pexp_cells_count(s, self, tender->request, &work));
  if (work.applies) *cost = pexp_cost_of_cells(pexp_costs, tender->request, work);
  return 0;
}

static int price_chebyshev(pexp_core* s, void* self, const pexp_tender* tender, pexp_cost* cost) {
  (void)self;
  const pexp_request* const r = tender->request;
  *cost = pexp_cost_of_series(pexp_costs, &s->op, r, pexp_chebyshev_products(&s->op, r),
                              pexp_chebyshev_is_fused(&s->op));
  return 0;
}

static pexp_cost cost_of_blocks(pexp_core* s, const pexp_tender* tender, pexp_blocks_work work) {
  const double time = fabs(pexp_request_time(tender->request));
  return pexp_cost_of_blocks(pexp_costs, &s->op, tender->request, work,
                             time * pexp_region_extent(tender->region));
}

static int price_diagonal(pexp_core* s, void* self, const pexp_tender* tender, pexp_cost* cost) {
  const double least = 2 * tender->request->terms * s->op.length;
  int largest = 0;
  if (isfinite(tender->to_beat) &&
      tender->to_beat >= look.diagonal * pexp_cost_of_product(pexp_costs, &s->op))
    PEXP_TRY(pexp_blocks_test_diagonal(s, self));
  if (tender->to_beat < least * pexp_costs[PEXP_COST_VECTOR_ROW].ns) return 0;
  PEXP_TRY(pexp_blocks_find(s, self, &largest));
  if (largest >= 0 && (largest < s->op.length || s->op.length == 1))
    *cost = cost_of_blocks(s, tender, pexp_blocks_count(s, self, tender->request, false));
  return 0;
}

static int price_dense(pexp_core* s, void* self, const pexp_tender* tender, pexp_cost* cost) {
  if (s->op.length > PEXP_LARGEST_TABULATED || !pexp_vec_packable(s->op.scratch)) return 0;
  /* On a tiny system only the diagonal method competes, and it wins if it applies. */
  if (s->op.length > PEXP_TINY_SYSTEM || !isfinite(tender->to_beat))
    *cost = cost_of_blocks(s, tender, pexp_blocks_count(s, self, tender->request, true));
  return 0;
}

static pexp_cost cost_of_solves(pexp_core* s, const pexp_tender* tender, double solves) {
  const double n = s->op.length, to_beat = tender->to_beat;
  if (!pexp_shifted_has_factors(&s->shifted))
    return pexp_cost_of_iteration(pexp_costs, &s->shifted);
  const bool analyse = pexp_operator_matrix(&s->op) && to_beat > look.analysis * n &&
                       tender->spent + to_beat > look.analysis_spent * n;
  const pexp_factor_size limit = pexp_cost_largest_factors(
      pexp_costs, (pexp_cost){to_beat * tender->sharing, to_beat / solves});
  return pexp_cost_of_factors(pexp_costs, n, pexp_shifted_size(&s->shifted, limit, analyse));
}

/* Each solve gains about a factor of e. */
static int price_rational(pexp_core* s, void* self, const pexp_tender* tender, pexp_cost* cost) {
  (void)self;
  const double n = s->op.length, time = pexp_request_time(tender->request);
  const double m = fmin(n, pexp_request_digits(tender->request));
  const double substeps = pexp_rational_substeps(tender->region, time);
  const double basis = pexp_cost_of_rational_basis(pexp_costs, n, m);
  const double least_solve = 2 * n * pexp_costs[PEXP_COST_VECTOR_ROW].ns;
  if (substeps * (basis + m * least_solve) >= tender->to_beat ||
      !pexp_shifted_possible(&s->shifted))
    return 0;
  const pexp_cost each = cost_of_solves(s, tender, substeps * m);
  *cost = (pexp_cost){pexp_rational_has_shift(s, time) ? 0 : each.setup,
                      substeps * (basis + m * each.run)};
  return 0;
}

int pexp_price(pexp_core* s, pexp_engines* engines, pexp_kind kind, const pexp_tender* tender,
               double* price) {
  static int (*const of[PEXP_KRYLOV])(pexp_core*, void*, const pexp_tender*,
                                      pexp_cost*) = {[PEXP_CELL_ENGINE] = price_cells,
                                                     [PEXP_CHEBYSHEV] = price_chebyshev,
                                                     [PEXP_DIAGONAL] = price_diagonal,
                                                     [PEXP_DENSE] = price_dense,
                                                     [PEXP_RATIONAL] = price_rational};
  pexp_cost cost = no_offer;
  PEXP_TRY(of[kind](s, engines->state[kind], tender, &cost));
  *price = cost.run + cost.setup / tender->sharing;
  return 0;
}

/* Bounds cost about as much as slices. */
double pexp_price_of_a_look(const pexp_core* s, const pexp_tender* tender) {
  const double least_degree = 4;
  const pexp_cost cost =
      pexp_cost_of_series(pexp_costs, &s->op, tender->request, least_degree, true);
  return cost.run + 2 * cost.setup / tender->sharing;
}

double pexp_price_of_krylov(const pexp_core* s, double m, bool lanczos) {
  m = fmin(m, s->op.length);
  return pexp_cost_of_basis(pexp_costs, s->op.length, m, lanczos) +
         m * pexp_cost_of_product(pexp_costs, &s->op);
}
