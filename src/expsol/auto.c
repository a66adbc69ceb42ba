/* Auto: the engine of least counted cost, and another when that one fails. */
#include "expsol/solver.h"

#include <math.h>

void pexp_auto_forgive(pexp_solver* s) {
  for (pexp_kind kind = 0; kind < PEXP_KRYLOV; kind++) s->history.barred_until[kind] = 0;
}

static void note_request(pexp_solver* s, double time) {
  pexp_history* const h = &s->history;
  if (h->version.epoch != s->op.version.epoch) *h = (pexp_history){0};
  const bool same_operator = h->version.values == s->op.version.values;
  h->same_time = same_operator && time == h->time ? h->same_time + 1 : 1;
  h->near_time = same_operator && fabs(time / h->time - 1.25) < 0.75 ? h->near_time + 1 : 1;
  h->version = s->op.version;
  h->time = time;
}

static bool barred(const pexp_solver* s, pexp_kind kind) {
  return s->stats.solves < s->history.barred_until[kind];
}

/* Each failure doubles the number of requests for which an engine is left out. */
static void bar(pexp_solver* s, pexp_kind kind) {
  int* const failures = &s->history.failures[kind];
  s->history.barred_until[kind] = s->stats.solves + (16L << *failures);
  if (*failures < 16) ++*failures;
}

/* Set-up is spread over the requests that are likely to share it: as many as have so far. */
static int price(pexp_solver* s, pexp_kind kind, const pexp_request* r, double to_beat,
                 double* total) {
  const int streak = kind == PEXP_RATIONAL ? s->history.near_time : s->history.same_time;
  pexp_cost cost = {0, INFINITY};
  PEXP_TRY(pexp_engine_of(kind)->cost(s, s->engine[kind], r, to_beat, &cost));
  *total = cost.run + cost.setup / fmax(s->reuse, streak);
  return 0;
}

/* The choice is PEXP_KRYLOV, at infinite cost, if no other engine will do. */
static int choose(pexp_solver* s, const pexp_request* r, pexp_kind* choice, double* least) {
  const bool tiny = s->op.length <= PEXP_TINY_SYSTEM && pexp_vec_packable(s->op.scratch);
  *choice = PEXP_KRYLOV;
  *least = INFINITY;
  for (pexp_kind kind = 0; kind < PEXP_KRYLOV; kind++) {
    if (barred(s, kind) || (tiny && kind != PEXP_DIAGONAL && kind != PEXP_DENSE)) continue;
    double total = INFINITY;
    PEXP_TRY(price(s, kind, r, *least, &total));
    if (total < *least) {
      *choice = kind;
      *least = total;
    }
  }
  return 0;
}

/* --- Probes. One Krylov space is far cheaper than any bound says where eigenvalues cluster or the
 * vector is smooth, and only trying tells. Probes are paid for by what earlier ones saved, and by a
 * share of all other work that halves with each failure. --- */

enum {
  SHORTEST_PROBE = 12,
  SMALL_SYSTEM = 1000,
  FIRST_USE = 100000 /* the cost of cold workspace */,
  LONGEST_UNPROMISING = 100000
};

static bool looks_clustered(const pexp_solver* s) {
  const pexp_bounds* const b = &s->op.bounds;
  if (s->history.clustered || s->op.length <= s->max_basis) return true;
  return pexp_operator_matrix(&s->op) && s->op.bounds_version == s->op.version.values &&
         b->diagonal.right - b->diagonal.left > 0.9 * (b->spectrum.right - b->spectrum.left);
}

static bool may_probe(const pexp_solver* s, pexp_kind choice, double least) {
  /* An integrator on an ordinary grid is not to pay for a basis, in time or in memory. */
  if (!s->audit && s->op.length > SMALL_SYSTEM && least < 5000 * pexp_operator_cost(&s->op))
    return false;
  const bool large_dense = choice == PEXP_DENSE && s->op.length > s->max_basis;
  return (choice == PEXP_CHEBYSHEV || choice == PEXP_RATIONAL || large_dense) &&
         least > pexp_krylov_cost(s, s->engine[PEXP_KRYLOV], SHORTEST_PROBE) &&
         (s->op.length <= LONGEST_UNPROMISING || looks_clustered(s));
}

static double probe_budget(pexp_solver* s, pexp_kind choice, double least) {
  pexp_history* const h = &s->history;
  const void* const krylov = s->engine[PEXP_KRYLOV];
  const double longest = fmin(least, pexp_krylov_cost(s, krylov, s->max_basis));
  const double opening = least * (looks_clustered(s) ? 0.35 : choice == PEXP_CHEBYSHEV ? 0.1 : 0);
  const bool first = h->credit == 0 && !h->failures[PEXP_KRYLOV];
  h->credit = fmin(4 * least, h->credit + ldexp(least, -4 - h->failures[PEXP_KRYLOV]));
  if (first && opening > FIRST_USE + pexp_krylov_cost(s, krylov, SHORTEST_PROBE)) return opening;
  return h->credit >= longest ? least : 0;
}

static int probe(pexp_solver* s, const pexp_request* r, pexp_kind choice, double least) {
  pexp_history* const h = &s->history;
  const double budget = probe_budget(s, choice, least);
  if (budget == 0) return SUNEXP_CONV_FAIL;
  double left = budget;
  s->last_method = pexp_krylov.name;
  const int flag = pexp_krylov_probe(s, s->engine[PEXP_KRYLOV], r, &left);
  h->credit = fmax(0, h->credit + (flag ? 0 : least) - (budget - left));
  h->failures[PEXP_KRYLOV] = flag ? h->failures[PEXP_KRYLOV] + 1 : 0;
  if (!flag) h->credit = fmax(h->credit, least);
  return flag;
}

/* An integrator's vectors are smooth, so that a few substeps may do what a bound prices at
 * thousands of callbacks. Each failure halves the budget, down to a thirty-second of that price. */
static double march_budget(const pexp_solver* s, double least) {
  if (s->audit || s->op.source || s->repeats) return 0;
  const double budget = ldexp(least, -1 - s->history.failed_marches);
  return budget > 4 * pexp_krylov_cost(s, s->engine[PEXP_KRYLOV], s->max_basis) ? budget : 0;
}

/* SUNEXP_CONV_FAIL if the request is left as it was, for the choice to serve. */
static int try_krylov(pexp_solver* s, const pexp_request* r, pexp_kind choice, double least) {
  if (!may_probe(s, choice, least)) return SUNEXP_CONV_FAIL;
  const double budget = march_budget(s, least);
  if (budget == 0) return probe(s, r, choice, least);
  s->last_method = pexp_krylov.name;
  const int flag = pexp_krylov_march(s, s->engine[PEXP_KRYLOV], r, budget);
  int* const failed = &s->history.failed_marches;
  *failed = flag ? *failed + (*failed < 4) : 0;
  return flag == SUNEXP_CONV_FAIL ? PEXP_REPEAT : flag;
}

/* --- Requests --- */

static int run(pexp_solver* s, pexp_kind kind, const pexp_request* r) {
  s->last_method = pexp_engine_of(kind)->name;
  return pexp_engine_of(kind)->accumulate(s, s->engine[kind], r);
}

int pexp_auto_accumulate(pexp_solver* s, const pexp_request* r) {
  pexp_kind choice = PEXP_KRYLOV;
  double least = INFINITY;
  note_request(s, pexp_request_time(r));
  if (s->audit && pexp_blocks_are_pairs(s, s->engine[PEXP_DIAGONAL]))
    return run(s, PEXP_DIAGONAL, r);
  PEXP_TRY(choose(s, r, &choice, &least));
  const int tried = try_krylov(s, r, choice, least);
  if (tried != SUNEXP_CONV_FAIL) return tried;
  if (choice == PEXP_CHEBYSHEV) s->history.spent += least;
  const int flag = run(s, choice, r);
  const bool stuck = flag == PEXP_REPEAT && s->repeats >= PEXP_MAX_REPEATS / 2;
  if (choice == PEXP_KRYLOV || (!stuck && flag != SUNEXP_CONV_FAIL && flag != SUNEXP_UNSUPPORTED))
    return flag;
  bar(s, choice);
  return PEXP_REPEAT;
}

/* On a small system the engines cost much the same and the choice can change at any time, while
 * their workspace costs next to nothing. Pricing a sparse factorisation needs some at any size. */
static int reserve_for_later(pexp_solver* s) {
  if (pexp_operator_matrix(&s->op) &&
      !pexp_buffer_reserve(&s->shifted.flat, (size_t)s->op.length, sizeof(double)))
    return pexp_solver_no_memory(s);
  if (s->op.length <= PEXP_TINY_SYSTEM || s->op.length > 200) return 0;
  PEXP_TRY(pexp_krylov.reserve(s, s->engine[PEXP_KRYLOV], 0));
  if (!pexp_shifted_possible(&s->shifted)) return 0;
  const int flag = pexp_rational.reserve(s, s->engine[PEXP_RATIONAL], 0);
  return flag == SUNEXP_MEM_FAIL ? flag : 0;
}

int pexp_auto_reserve(pexp_solver* s, double horizon) {
  s->audit = false;
  const double tol = 1e-6;
  pexp_kind reserved = PEXP_ENGINES;
  note_request(s, horizon);
  PEXP_TRY(reserve_for_later(s));
  for (int decade = 0; decade < 9; decade++) {
    const SUNExpTerm term = {0, 1, horizon * pow(10, -decade), 1};
    const pexp_request r = {s->weights, 1, 1, 1, &term, NULL, &tol};
    pexp_kind choice = PEXP_KRYLOV;
    double least = INFINITY;
    PEXP_TRY(choose(s, &r, &choice, &least));
    if (choice != reserved)
      PEXP_TRY(pexp_engine_of(choice)->reserve(s, s->engine[choice], term.time));
    if (s->op.length <= SMALL_SYSTEM && may_probe(s, choice, least))
      PEXP_TRY(pexp_krylov.reserve(s, s->engine[PEXP_KRYLOV], 0));
    reserved = choice;
  }
  return 0;
}
