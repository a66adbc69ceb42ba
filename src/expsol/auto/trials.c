#include "expsol/auto/trials.h"

#include "expsol/auto/price.h"
#include "expsol/krylov/krylov.h"
#include "operator/spectrum.h"

#include <math.h>

/* Set from the solvers' benchmark. Shares are of the price to beat. */
static const struct {
  double shortest;            /* the fewest vectors with which a basis is likely to serve */
  double small_system;        /* above it, the requests of steps get no basis unless they cost */
  double dear;                /* this many products */
  double largest_unpromising; /* the unknowns up to which an unclustered spectrum gets trials */
  double diagonal_spread;     /* the part of the discs' span that a clustered diagonal has */
  double cold_start;          /* the time that new workspace costs */
  double opening, opening_if_clustered; /* the share for the very first trial */
  double income, most_credit;           /* the share that each request adds, and the limit */
  int most_halvings;                    /* of the share for a trial with substeps */
  double least_bases;                   /* that such a trial must be able to afford */
} policy = {12, 1000, 5000, 1e5, 0.9, 1e5, 0.1, 0.35, 0.0625, 4, 4, 4};

static double price_of(const pexp_core* s, const pexp_engines* engines, double vectors) {
  return pexp_price_of_krylov(s, vectors, pexp_krylov_is_lanczos(s, engines->state[PEXP_KRYLOV]));
}

static bool looks_clustered(const pexp_core* s, const pexp_request* r) {
  const pexp_bounds* const b = &s->op.bounds;
  if (pexp_spectrum_of(&s->op, r->term->time)->clustered || s->op.length <= s->max_basis)
    return true;
  return pexp_operator_matrix(&s->op) && s->op.made_for.bounds == s->op.version.values &&
         b->diagonal.right - b->diagonal.left >
             policy.diagonal_spread * (b->spectrum.right - b->spectrum.left);
}

bool pexp_trials_possible(const pexp_core* s, const pexp_engines* engines, const pexp_request* r,
                          pexp_offer offer) {
  /* An integrator on an ordinary grid is not to pay for a basis, in time or in memory. */
  if (r->sharing > 1 && s->op.length > policy.small_system &&
      offer.price < policy.dear * pexp_cost_of_product(pexp_costs, &s->op))
    return false;
  const bool large_dense = offer.kind == PEXP_DENSE && s->op.length > s->max_basis;
  return (offer.kind == PEXP_CHEBYSHEV || offer.kind == PEXP_RATIONAL || large_dense) &&
         offer.price > price_of(s, engines, policy.shortest) &&
         (s->op.length <= policy.largest_unpromising || looks_clustered(s, r));
}

/* --- One basis --- */

static double grant(pexp_trials* trials, const pexp_core* s, const pexp_engines* engines,
                    const pexp_request* r, pexp_offer offer) {
  const double share = looks_clustered(s, r)          ? policy.opening_if_clustered
                       : offer.kind == PEXP_CHEBYSHEV ? policy.opening
                                                      : 0;
  const bool first = trials->credit == 0 && !trials->failures;
  trials->credit = fmin(policy.most_credit * offer.price,
                        trials->credit + ldexp(policy.income * offer.price, -trials->failures));
  if (first && share * offer.price > policy.cold_start + price_of(s, engines, policy.shortest))
    return share * offer.price;
  return trials->credit >= fmin(offer.price, price_of(s, engines, s->max_basis)) ? offer.price : 0;
}

static int vectors_within(const pexp_core* s, double budget, bool lanczos) {
  int m = s->max_basis;
  while (m > 0 && pexp_price_of_krylov(s, m, lanczos) > budget) m--;
  return m;
}

static int try_one_basis(pexp_trials* trials, pexp_core* s, pexp_engines* engines,
                         const pexp_request* r, pexp_offer offer, double budget) {
  const pexp_krylov_limit limit = {vectors_within(s, budget, false),
                                   vectors_within(s, budget, true)};
  int vectors = 0;
  const int flag = pexp_krylov_try_basis(s, engines->state[PEXP_KRYLOV], r, limit, &vectors);
  const double saved = (flag ? 0 : offer.price) - price_of(s, engines, vectors);
  trials->credit = fmax(flag ? 0 : offer.price, trials->credit + saved);
  trials->failures = flag ? trials->failures + 1 : 0;
  return flag;
}

/* --- Substeps. The vectors of a step are smooth, so that a few substeps may do what a bound prices
 * at thousands of callbacks. --- */

static double grant_with_substeps(const pexp_trials* trials, const pexp_core* s,
                                  const pexp_engines* engines, const pexp_request* r,
                                  pexp_offer offer) {
  if (r->sharing <= 1 || s->op.source || s->repeats) return 0;
  const double budget = ldexp(offer.price, -1 - trials->failures_with_substeps);
  return budget > policy.least_bases * price_of(s, engines, s->max_basis) ? budget : 0;
}

static int try_substeps(pexp_trials* trials, pexp_core* s, pexp_engines* engines,
                        const pexp_request* r, double budget) {
  const double bases = budget / price_of(s, engines, s->max_basis);
  const int flag = pexp_krylov_try_substeps(s, engines->state[PEXP_KRYLOV], r, bases);
  int* const failures = &trials->failures_with_substeps;
  *failures = flag ? *failures + (*failures < policy.most_halvings) : 0;
  return flag == SUNEXP_CONV_FAIL ? PEXP_REPEAT : flag;
}

int pexp_trials_run(pexp_trials* trials, pexp_core* s, pexp_engines* engines, const pexp_request* r,
                    pexp_offer offer, const pexp_trace* trace) {
  if (!pexp_trials_possible(s, engines, r, offer)) return SUNEXP_CONV_FAIL;
  const double with_substeps = grant_with_substeps(trials, s, engines, r, offer);
  const double budget = with_substeps > 0 ? with_substeps : grant(trials, s, engines, r, offer);
  if (budget == 0) return SUNEXP_CONV_FAIL;
  engines->last = PEXP_KRYLOV;
  const int flag = with_substeps > 0 ? try_substeps(trials, s, engines, r, budget)
                                     : try_one_basis(trials, s, engines, r, offer, budget);
  PEXP_TRACE(trace, "krylov trial", "%s, because it %s within %.3g ns, where %s costs %.3g ns",
             flag ? "dropped" : "used", flag ? "did not converge" : "converged", budget,
             pexp_kind_name(offer.kind), offer.price);
  return flag;
}
