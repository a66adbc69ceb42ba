/* Many small blocks, each by a series in its resolvent (I - gamma J)^-1. Every cell takes the same
 * coefficients and no inner products, so cells run side by side, and all degrees are done while a
 * tile is in the cache. A tile stops at the degree that its own cells need. A cell that the series
 * cannot serve takes the slow way alone. Ranks need not confer. */
#include "expsol/cells/cells.h"

#include "expsol/cells/import.h"
#include "expsol/cells/slow.h"
#include "expsol/cells/tile.h"
#include "kernel/threads.h"
#include "operator/local.h"
#include "small/phi.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* In t / gamma, from the degrees that phi_1 and phi_3 need for 1e-3 to 1e-13. */
static const struct {
  double best, least, most;
  double span[2]; /* of the times that share a gamma: as a rule, and beyond `digits` */
  double digits;  /* natural ones */
} ratio = {7, 2.5, 15, {8, 2.5}, 14};

static const struct {
  size_t rotation;   /* one tile in so many has a thorough survey of each related operator */
  double most_slow;  /* the part of the cells beyond which another engine may have the request */
  double roundings;  /* the least tolerance */
  double each_digit; /* degrees, in the count of work */
} policy = {32, 0.25, 4, 0.7};

enum { USUAL_OUTPUTS = 16, USUAL_TERMS = 128, USUAL_KMAX = 4 };

typedef struct {
  pexp_cell_import import;
  const pexp_cells* cells;
  unsigned long shape;   /* of the cells that the flags are for */
  pexp_version factored; /* the operator that the factors and the survey are of */
  double gamma, surveyed_gamma;
  size_t surveys;
  double cancellation;
  pexp_buffer factors, flags, workspace, series, terms, arrays;
  pexp_local_copies copies;
  pexp_series_memory memory;
} engine;

static const pexp_cell_group* end_of(const pexp_cells* A) { return A->group + A->groups; }

/* Sets e->cells, or leaves it NULL. */
static int find_cells(pexp_core* s, engine* e) {
  const pexp_csr* const A = pexp_operator_matrix(&s->op);
  e->cells = s->op.mass ? NULL : s->op.cells;
  if (e->cells || !A) return 0;
  if (!pexp_import_analyse(&e->import, s->op.kernel, A, s->op.version))
    return pexp_core_no_memory(s);
  if (e->import.fits) e->cells = &e->import.cells;
  return 0;
}

static int admit(pexp_core* s, void* self) {
  engine* const e = self;
  if (!s->op.cells || s->op.mass)
    PEXP_TRY(pexp_operator_find_entries(&s->op, PEXP_LARGEST_TABULATED));
  PEXP_TRY(find_cells(s, e));
  if (e->cells) return 0;
  return pexp_fail(&s->message, SUNEXP_UNSUPPORTED,
                   "the matrix is not block diagonal: a block has more than %d rows",
                   PEXP_LARGEST_CELL);
}

/* --- Workspace --- */

static int threads_for(const pexp_core* s, const pexp_cell_group* g) {
  return pexp_useful_threads(pexp_vec_threads(s->op.scratch), g->tiles * pexp_tile_entries(g));
}

static int make_room(pexp_core* s, engine* e, int outputs, int terms, int kmax) {
  const size_t most_outputs = (size_t)(outputs > USUAL_OUTPUTS ? outputs : USUAL_OUTPUTS);
  size_t entries = 1, cells = 1, workspace = 1;
  for (const pexp_cell_group* g = e->cells->group; g < end_of(e->cells); g++) {
    const size_t fast = (size_t)threads_for(s, g) * pexp_tile_workspace(g);
    const size_t slow = pexp_slow_workspace(g->plan.size, kmax > USUAL_KMAX ? kmax : USUAL_KMAX);
    entries += (g->tiles * pexp_tile_entries(g) + PEXP_LANES - 1) / PEXP_LANES * PEXP_LANES;
    cells += g->cells;
    if (fast > workspace || slow > workspace) workspace = fast > slow ? fast : slow;
  }
  if (!pexp_buffer_reserve(&e->factors, entries, sizeof(double)) ||
      !pexp_buffer_reserve(&e->flags, cells, 1) ||
      !pexp_buffer_reserve(&e->workspace, workspace, sizeof(double)) ||
      !pexp_buffer_reserve(&e->series, most_outputs, sizeof(pexp_resolvent_series)) ||
      !pexp_buffer_reserve(&e->arrays, 2 * most_outputs, sizeof(double*)) ||
      !pexp_buffer_reserve(&e->terms, (size_t)(terms > USUAL_TERMS ? terms : USUAL_TERMS),
                           sizeof(SUNExpTerm)) ||
      !pexp_local_reserve(&e->copies, s->op.scratch, (int)most_outputs + 2)) {
    e->shape = 0;
    return pexp_core_no_memory(s);
  }
  /* Nothing of an unrelated operator may reach the result, even in its last bit. */
  for (int i = 0; i < PEXP_KEPT_SERIES && e->factored.epoch != s->op.version.epoch; i++)
    e->memory.kept[i].terms = (int)(e->memory.kept[i].last_use = 0);
  if (e->shape != e->cells->shape || e->factored.epoch != s->op.version.epoch) {
    memset(e->flags.data, 0, cells);
    e->factored = (pexp_version){.epoch = s->op.version.epoch};
    e->surveys = 0;
  }
  e->shape = e->cells->shape;
  return 0;
}

/* --- One pass over the tiles, for the times that share a gamma --- */

typedef struct {
  double degrees, slow, cancellation;
} tally;

typedef struct {
  const engine* e;
  const pexp_cell_group* group;
  double* factors;
  unsigned char* flags;
  const pexp_tile_request* request;
  const double* weights;
  double scale; /* of the weights, which makes the norm of v 1 */
  bool factorises, surveys, thorough, flushes;
  size_t turn;
  tally* tally; /* for each thread */
} pass;

static void run_tiles(const void* data, pexp_part part) {
  const pass* const p = data;
  const pexp_cell_group* const g = p->group;
  const size_t rows = pexp_tile_rows(g), entries = pexp_tile_entries(g);
  double* const work = (double*)p->e->workspace.data + (size_t)part.number * pexp_tile_workspace(g);
  const unsigned mode = pexp_denormals_flush(p->flushes);
  tally sum = {0};
  for (size_t tile = part.first; tile < part.last; tile++) {
    const pexp_cell_tile t = {g,
                              pexp_tile_map_of(g, tile),
                              g->value + tile * entries,
                              p->factors + tile * entries,
                              p->flags + tile * g->loops->lanes,
                              work,
                              work + rows,
                              work + 2 * rows};
    pexp_tile_weigh(&t, p->weights, p->scale);
    if (p->surveys)
      pexp_tile_survey(&t, p->e->gamma, p->thorough || tile % policy.rotation == p->turn);
    if (p->factorises) sum.cancellation = fmax(sum.cancellation, pexp_tile_factor(&t, p->e->gamma));
    sum.degrees += pexp_tile_accumulate(&t, p->request) * (double)t.map.live;
    for (size_t lane = 0; lane < t.map.live; lane++) sum.slow += t.flags[lane] != 0;
  }
  pexp_denormals_restore(mode);
  p->tally[part.number] = sum;
}

static tally run_groups(const pexp_core* s, const engine* e, pass p) {
  tally part[PEXP_MAX_THREADS], sum = {0};
  p.factors = e->factors.data;
  p.flags = e->flags.data;
  p.tally = part;
  for (p.group = e->cells->group; p.group < end_of(e->cells); p.group++) {
    const int threads = threads_for(s, p.group);
    pexp_in_parts(threads, p.group->tiles, 1, run_tiles, &p);
    for (int i = 0; i < threads; i++)
      sum = (tally){sum.degrees + part[i].degrees, sum.slow + part[i].slow,
                    fmax(sum.cancellation, part[i].cancellation)};
    p.factors +=
        (p.group->tiles * pexp_tile_entries(p.group) + PEXP_LANES - 1) / PEXP_LANES * PEXP_LANES;
    p.flags += p.group->cells;
  }
  return sum;
}

static bool has_shift(const pexp_core* s, const engine* e, double time) {
  return e->factored.values == s->op.version.values && time / e->gamma >= ratio.least &&
         time / e->gamma <= ratio.most;
}

/* A survey holds for any shorter time. */
static void choose_shift(pexp_core* s, engine* e, double time, pass* p) {
  p->factorises = !has_shift(s, e, time);
  if (!p->factorises) return;
  e->gamma = time / ratio.best;
  const bool known = e->factored.values == s->op.version.values;
  const double reach = known ? e->gamma / e->surveyed_gamma : INFINITY;
  p->surveys = !(reach > 0 && reach <= 1);
  p->thorough = !e->factored.values || (known && p->surveys);
  p->turn = (e->surveys += p->surveys) % policy.rotation;
  if (p->surveys) e->surveyed_gamma = e->gamma;
  e->factored = s->op.version;
  s->stats.linear_setups++;
}

/* Fills in the series of the outputs that have terms, and returns the largest size of an output's
 * terms. */
static double expand(engine* e, const pexp_request* r, const pexp_request_arrays* arrays,
                     pexp_tile_request* request, double* excess) {
  pexp_resolvent_series* const series = e->series.data;
  double** const w = arrays->w + r->outputs;
  double largest = 0;
  request->series = series;
  request->w = w;
  for (int o = 0; o < r->outputs; o++) {
    pexp_resolvent_series* const own = &series[request->outputs];
    if (!pexp_resolvent_series_of(&e->memory, r->term, r->terms, o, e->gamma, own)) continue;
    w[request->outputs++] = arrays->w[o];
    const double size = fmax(own->tail[0], fabs(own->coefficient[1]));
    const double inverse = 1 / fmax(r->tol[o] / r->norm, policy.roundings * DBL_EPSILON * size);
    for (int m = 0; m <= PEXP_SERIES_DEGREE; m++) {
      const double over = own->tail[m] * inverse;
      excess[m] = over * over > excess[m] ? over * over : excess[m];
    }
    largest = fmax(largest, size);
  }
  return largest;
}

static double run_slow_cells(const pexp_core* s, const engine* e, const pexp_request* r,
                             const pexp_request_arrays* arrays) {
  const unsigned char* flags = e->flags.data;
  double rounding = 0;
  for (const pexp_cell_group* g = e->cells->group; g < end_of(e->cells); flags += g++->cells)
    for (size_t cell = 0; cell < g->cells; cell++)
      if (flags[cell])
        rounding = hypot(rounding,
                         pexp_slow_accumulate(s->op.kernel, g, cell, r, arrays, e->workspace.data));
  return rounding;
}

static double cells_in(const pexp_cells* A) {
  double cells = 0;
  for (const pexp_cell_group* g = A->group; g < end_of(A); g++) cells += (double)g->cells;
  return cells;
}

static int run_pass(pexp_core* s, engine* e, const pexp_request* r,
                    const pexp_request_arrays* arrays) {
  const double far_from_denormal = 1e-100, cells = cells_in(e->cells);
  double excess[PEXP_SERIES_DEGREE + 1] = {0};
  pexp_tile_request request = {.v = arrays->v, .excess = excess, .share_of_row = 1 / s->op.length};
  pass p = {e, .request = &request, .weights = arrays->weights, .scale = 1 / r->norm,
            .flushes = r->norm > far_from_denormal && r->tol[0] > far_from_denormal};
  choose_shift(s, e, pexp_request_time(r), &p);
  const double size = expand(e, r, arrays, &request, excess);
  const tally sum = run_groups(s, e, p);
  if (p.factorises) e->cancellation = sum.cancellation;
  s->stats.substeps++;
  s->stats.linear_solves += (long)ceil(sum.degrees / fmax(1, cells));
  if (s->has_other_engines && sum.slow > policy.most_slow * cells)
    return pexp_fail(&s->message, SUNEXP_CONV_FAIL, "too many cells grow or oscillate");
  const double slow = sum.slow > 0 ? run_slow_cells(s, e, r, arrays) : 0;
  /* A pivot's rounding moves the slow modes t / gamma times over. */
  const double condition = ratio.best * (e->cancellation - 1);
  if (s->has_other_engines && r->rounding &&
      slow + DBL_EPSILON * condition * size * r->norm > r->tol[0])
    return pexp_fail(&s->message, SUNEXP_CONV_FAIL, "rounding in the cells may pass the tolerance");
  pexp_request_note_rounding(r, condition, slow + 2 * DBL_EPSILON * size * r->norm);
  return 0;
}

static int run_passes(pexp_core* s, engine* e, const pexp_request* r,
                      const pexp_request_arrays* arrays) {
  const double sign = copysign(1, r->term->time);
  const double span = ratio.span[pexp_request_digits(r) > ratio.digits];
  for (pexp_request part = *r; part.terms;) {
    const double longest = fabs(pexp_request_time(&part));
    part = pexp_request_select(r, sign, longest / span, longest, e->terms.data);
    PEXP_TRY(run_pass(s, e, &part, arrays));
    part = pexp_request_select(r, sign, 0, longest / span, e->terms.data);
  }
  return 0;
}

static int accumulate(pexp_core* s, void* self, const pexp_request* r) {
  engine* const e = self;
  PEXP_TRY(admit(s, e));
  PEXP_TRY(pexp_core_check_work(s, policy.each_digit * pexp_request_digits(r)));
  PEXP_TRY(make_room(s, e, r->outputs, r->terms, pexp_request_kmax(r)));
  if (e->cells == &e->import.cells) pexp_import_values(&e->import, &s->op.matrix, s->op.version);
  const pexp_request_arrays arrays = {
      pexp_local_open(&e->copies, 0, r->v),
      s->weights ? pexp_local_open(&e->copies, 1, s->weights) : NULL, e->arrays.data};
  for (int o = 0; o < r->outputs; o++) arrays.w[o] = pexp_local_open(&e->copies, 2 + o, r->w[o]);
  const int flag = run_passes(s, e, r, &arrays);
  for (int o = 0; o < r->outputs; o++) pexp_local_close(&e->copies, arrays.w[o], r->w[o]);
  return flag;
}

int pexp_cells_count(pexp_core* s, void* self, const pexp_request* r, pexp_cells_work* work) {
  engine* const e = self;
  PEXP_TRY(find_cells(s, e));
  *work =
      (pexp_cells_work){e->cells != NULL, .degree = 1 + policy.each_digit * pexp_request_digits(r),
                        .factored = has_shift(s, e, pexp_request_time(r))};
  for (int i = 0; e->cells && i < e->cells->groups; i++) {
    const pexp_cell_group* const g = &e->cells->group[i];
    const double tiles = (double)g->tiles;
    work->tiles += tiles;
    work->rows += tiles * g->plan.size;
    work->entries += tiles * g->plan.entries;
    work->flops += tiles * g->plan.flops;
  }
  return 0;
}

static int reserve(pexp_core* s, void* self, double horizon) {
  (void)horizon;
  PEXP_TRY(admit(s, self));
  return make_room(s, self, 0, 0, 0);
}

static void release(void* self) {
  engine* const e = self;
  pexp_buffer* const buffers[] = {&e->factors, &e->flags,  &e->workspace,     &e->series,
                                  &e->terms,   &e->arrays, &e->copies.storage};
  for (size_t i = 0; i < sizeof buffers / sizeof(pexp_buffer*); i++) pexp_buffer_free(buffers[i]);
  pexp_import_free(&e->import);
}

const pexp_engine pexp_cell_engine = {"cells", sizeof(engine), admit, reserve, accumulate, release};
