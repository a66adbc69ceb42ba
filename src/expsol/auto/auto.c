#include "expsol/auto/auto.h"

#include "expsol/auto/price.h"
#include "expsol/krylov/rational.h"
#include "operator/spectrum.h"

#include <math.h>

/* Set from the solvers' benchmark, and from the test that stepping does not allocate. */
static const struct {
  long first_bar;       /* the requests for which an engine is left out after it fails */
  int most_doublings;   /* of that, with further failures */
  double substep_slack; /* an engine gives up beyond this many times the substeps of its price */
  double reserve_dense; /* the unknowns up to which workspace is made for every engine */
  double reserve_all;   /* and for all but the dense one */
  double reserve_basis; /* and up to which a Krylov basis is, if trials are possible */
  int decades;          /* of time below the horizon, whose choices are provided for */
  double usual_tol;     /* relative, of the requests that stand for those to come */
} policy = {16, 16, 4, 40, 200, 1000, 9, 1e-6};

void pexp_auto_forgive(pexp_auto* a) {
  for (pexp_kind kind = 0; kind < PEXP_ENGINES; kind++) a->history.barred_until[kind] = 0;
}

static void note_request(pexp_history* h, pexp_version version, double time) {
  if (h->version.epoch != version.epoch) *h = (pexp_history){0};
  const bool same_operator = h->version.values == version.values;
  const bool near = same_operator && time / h->time > 0.5 && time / h->time < 2;
  h->same_time = same_operator && time == h->time ? h->same_time + 1 : 1;
  h->near_time = near ? h->near_time + 1 : 1;
  h->version = version;
  h->time = time;
}

static bool is_barred(const pexp_history* h, const pexp_core* s, pexp_kind kind) {
  return s->stats.solves < h->barred_until[kind] || (s->frugal && kind != PEXP_CHEBYSHEV);
}

static void bar(pexp_auto* a, const pexp_core* s, pexp_kind kind, const char* reason) {
  int* const failures = &a->history.failures[kind];
  const long requests = policy.first_bar << *failures;
  a->history.barred_until[kind] = s->stats.solves + requests;
  if (*failures < policy.most_doublings) ++*failures;
  PEXP_TRACE(&a->trace, "solver", "%s is left out for %ld requests, because %s",
             pexp_kind_name(kind), requests, reason);
}

/* --- The choice --- */

typedef struct {
  pexp_offer best;
  double price[PEXP_KRYLOV];
  pexp_region region;
} choice;

/* Set-up is spread over the requests that are likely to share it: as many as have so far. */
static pexp_tender tender_for(const pexp_history* h, pexp_kind kind, const pexp_request* r,
                              const choice* c) {
  const int streak =
      kind == PEXP_RATIONAL || kind == PEXP_CELL_ENGINE ? h->near_time : h->same_time;
  return (pexp_tender){r, c->region, c->best.price, fmax(r->sharing, streak), h->spent};
}

static int invite(const pexp_history* h, pexp_core* s, pexp_engines* engines, pexp_kind kind,
                  const pexp_request* r, choice* c) {
  const pexp_tender tender = tender_for(h, kind, r, c);
  if (is_barred(h, s, kind)) return 0;
  engines->asked = kind;
  PEXP_TRY(pexp_price(s, engines, kind, &tender, &c->price[kind]));
  engines->asked = PEXP_NO_KIND;
  if (c->price[kind] < c->best.price) c->best = (pexp_offer){kind, c->price[kind]};
  return 0;
}

/* An operator that came as cells stays so for as long as their engine serves. */
static bool cells_win_unseen(const pexp_history* h, const pexp_core* s, const pexp_request* r,
                             const choice* c) {
  const pexp_tender tender = tender_for(h, PEXP_CHEBYSHEV, r, c);
  return c->best.kind == PEXP_CELL_ENGINE &&
         (s->op.form == PEXP_CELLS || c->best.price < pexp_price_of_a_look(s, &tender));
}

static int choose(const pexp_history* h, pexp_core* s, pexp_engines* engines, const pexp_request* r,
                  choice* c) {
  const bool tiny = s->op.length <= PEXP_TINY_SYSTEM && pexp_vec_packable(s->op.scratch);
  *c = (choice){.best = {PEXP_KRYLOV, INFINITY}};
  for (pexp_kind kind = 0; kind < PEXP_KRYLOV; kind++) c->price[kind] = INFINITY;
  if ((!tiny && !s->op.tabulated) || s->op.cells)
    PEXP_TRY(invite(h, s, engines, PEXP_CELL_ENGINE, r, c));
  if (cells_win_unseen(h, s, r, c)) return 0;
  PEXP_TRY(pexp_operator_spell_out(&s->op));
  if (!tiny) PEXP_TRY(pexp_spectrum_refresh(&s->op, r->term->time, r->v));
  if (!tiny) c->region = pexp_spectrum_of(&s->op, r->term->time)->region;
  for (pexp_kind kind = PEXP_CHEBYSHEV; kind < PEXP_KRYLOV; kind++)
    if (!tiny || kind == PEXP_DIAGONAL || kind == PEXP_DENSE)
      PEXP_TRY(invite(h, s, engines, kind, r, c));
  return 0;
}

static void tell(pexp_auto* a, const choice* c, double time) {
  if (!a->trace.on || a->told == c->best.kind) return;
  pexp_message prices = {""};
  for (pexp_kind kind = 0; kind < PEXP_KRYLOV; kind++)
    if (isfinite(c->price[kind]))
      pexp_message_set(&prices, "%s, %s %.3g", prices.text, pexp_kind_name(kind), c->price[kind]);
  pexp_trace_line(&a->trace, "solver", "%s, because %s at time %.3g%s",
                  pexp_kind_name(c->best.kind),
                  *prices.text ? "it costs the fewest ns" : "no other applies", time, prices.text);
  a->told = c->best.kind;
}

/* One product by closed forms costs less than a look at the spectrum, which a lone request would
 * have to pay for alone. */
static bool has_closed_forms(pexp_auto* a, pexp_core* s, pexp_engines* engines) {
  int largest = 0;
  if (pexp_blocks_find(s, engines->state[PEXP_DIAGONAL], &largest) || largest < 0 || largest > 2)
    return false;
  if (a->told != PEXP_DIAGONAL)
    PEXP_TRACE(&a->trace, "solver", "diagonal, because no block has more than two rows");
  a->told = PEXP_DIAGONAL;
  return true;
}

static int serve(pexp_auto* a, pexp_core* s, pexp_engines* engines, const pexp_request* r,
                 double* price) {
  pexp_history* const h = &a->history;
  const double time = pexp_request_time(r);
  choice c;
  note_request(h, s->op.version, time);
  if (r->sharing <= 1 && !is_barred(h, s, PEXP_DIAGONAL) && has_closed_forms(a, s, engines))
    return pexp_engines_run(engines, PEXP_DIAGONAL, s, r);
  PEXP_TRY(choose(h, s, engines, r, &c));
  tell(a, &c, time);
  const long before = s->op.products;
  engines->asked = PEXP_KRYLOV;
  const int tried = is_barred(h, s, PEXP_KRYLOV)
                        ? SUNEXP_CONV_FAIL
                        : pexp_trials_run(&h->trials, s, engines, r, c.best, &a->trace);
  if (tried != SUNEXP_CONV_FAIL && isfinite(c.best.price))
    *price =
        fmin(c.best.price, pexp_price_of_krylov(s, (double)(s->op.products - before) + 1, false));
  if (tried != SUNEXP_CONV_FAIL) return tried;
  if (c.best.kind == PEXP_CHEBYSHEV) h->spent += c.best.price;
  *price = c.best.price;
  s->max_substeps = policy.substep_slack * pexp_rational_substeps(c.region, time);
  const int flag = pexp_engines_run(engines, c.best.kind, s, r);
  const bool stuck = flag == PEXP_REPEAT && s->repeats >= PEXP_MAX_REPEATS / 2;
  const bool failed = stuck || flag == SUNEXP_CONV_FAIL || flag == SUNEXP_UNSUPPORTED;
  if (!failed || c.best.kind == PEXP_KRYLOV) return flag;
  bar(a, s, c.best.kind, "it failed");
  return PEXP_REPEAT;
}

/* The last resort, since half the degree takes twice the work. Seven halvings leave about 200. */
static bool shorten_series(pexp_core* s, pexp_kind kind) {
  const int most_halvings = 7;
  if (!s->frugal || kind != PEXP_CHEBYSHEV || s->degree_halvings == most_halvings) return false;
  s->degree_halvings++;
  return true;
}

/* All engines give back their workspace, and the one that asked for more is left out. None needs
 * less than Chebyshev's. Ranks could not agree on this in the middle of a product. */
static int make_room(pexp_auto* a, pexp_core* s, pexp_engines* engines) {
  const pexp_kind kind = engines->asked;
  const bool is_optional =
      kind < PEXP_ENGINES && kind != PEXP_CHEBYSHEV && !is_barred(&a->history, s, kind);
  if (!s->has_other_engines) return SUNEXP_MEM_FAIL;
  if (s->repeats >= (is_optional || shorten_series(s, kind) ? PEXP_MAX_REPEATS / 2 : 1))
    return SUNEXP_MEM_FAIL;
  PEXP_TRACE(&a->trace, "memory", "the engines' workspace is given back, because of this: %s",
             s->message.text);
  pexp_engines_empty(engines);
  pexp_shifted_drop_factors(&s->shifted);
  if (is_optional) bar(a, s, kind, "memory is short");
  return PEXP_REPEAT;
}

/* Krylov's method makes no offer, and is priced afterwards. */
int pexp_auto_accumulate(pexp_auto* a, pexp_core* s, pexp_engines* engines, const pexp_request* r) {
  const double usual_basis = 20, before = (double)s->op.products;
  double price = INFINITY;
  engines->asked = PEXP_NO_KIND;
  const int flag = serve(a, s, engines, r, &price);
  if (flag == SUNEXP_MEM_FAIL) return make_room(a, s, engines);
  const double products = (double)s->op.products - before, m = fmin(products + 1, usual_basis);
  if (isinf(price))
    price = products > 0 ? pexp_price_of_krylov(s, m, false) * (products + 1) / m : 0;
  a->priced += price + pexp_costs[PEXP_COST_SERIES].ns;
  return flag;
}

/* --- Workspace --- */

/* On a small system the engines cost much the same and the choice can change at any time, while
 * their workspace costs next to nothing. Pricing a sparse factorisation needs some at any size. */
static int reserve_for_later(pexp_core* s, pexp_engines* engines) {
  if (pexp_operator_matrix(&s->op) &&
      !pexp_buffer_reserve(&s->shifted.flat, (size_t)s->op.length, sizeof(double)))
    return pexp_core_no_memory(s);
  if (s->op.length <= PEXP_TINY_SYSTEM || s->op.length > policy.reserve_all) return 0;
  PEXP_TRY(pexp_engines_reserve(engines, PEXP_KRYLOV, s, 0));
  if (pexp_operator_matrix(&s->op) && s->op.length <= policy.reserve_dense)
    PEXP_TRY(pexp_engines_reserve(engines, PEXP_DENSE, s, 0));
  if (pexp_operator_matrix(&s->op) && !s->op.tabulated)
    PEXP_TRY(pexp_engines_reserve(engines, PEXP_CELL_ENGINE, s, 0));
  if (!pexp_shifted_possible(&s->shifted)) return 0;
  const int flag = pexp_engines_reserve(engines, PEXP_RATIONAL, s, 0);
  return flag == SUNEXP_MEM_FAIL ? flag : 0;
}

static int reserve(pexp_auto* a, pexp_core* s, pexp_engines* engines, double horizon, int sharing) {
  const double ten = 10;
  pexp_kind reserved = PEXP_NO_KIND;
  note_request(&a->history, s->op.version, horizon);
  PEXP_TRY(reserve_for_later(s, engines));
  for (int decade = 0; decade < policy.decades; decade++) {
    const SUNExpTerm term = {0, 1, horizon * pow(ten, -decade), 1};
    const pexp_request r = {s->weights,        1, 1, 1, &term, .tol = &policy.usual_tol,
                            .sharing = sharing};
    choice c;
    PEXP_TRY(choose(&a->history, s, engines, &r, &c));
    if (c.best.kind != reserved) PEXP_TRY(pexp_engines_reserve(engines, c.best.kind, s, term.time));
    if (s->op.length <= policy.reserve_basis && pexp_trials_possible(s, engines, &r, c.best))
      PEXP_TRY(pexp_engines_reserve(engines, PEXP_KRYLOV, s, 0));
    reserved = c.best.kind;
  }
  return 0;
}

int pexp_auto_reserve(pexp_auto* a, pexp_core* s, pexp_engines* engines, double horizon,
                      int sharing) {
  const int flag = s->frugal ? 0 : reserve(a, s, engines, horizon, sharing);
  if (flag != SUNEXP_MEM_FAIL || !s->has_other_engines) return flag;
  PEXP_TRACE(&a->trace, "memory", "no workspace is made ahead, because of this: %s",
             s->message.text);
  pexp_engines_empty(engines);
  pexp_shifted_drop_factors(&s->shifted);
  return 0;
}
