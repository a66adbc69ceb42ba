#include "expsol/cells/tile.h"

#include <math.h>
#include <string.h>

/* B maps fast growth and fast oscillation near 0, where they pass for stiff decay. But on a vector
 * that holds every mode, the terms of the series stay bounded only if the spectrum is near the
 * negative axis: they grow by e^0.44 a degree or more where 0.08 < |gamma lambda| < 10 on the
 * imaginary axis, and faster to its right. So each such span of lambda gets a gamma of its own. */
static const struct {
  double first;     /* gamma, by that of the series, which follows the slower modes itself */
  double spacing;   /* of the gammas */
  double lowest;    /* |gamma J| at the last */
  int middle, last; /* the degrees between which growth is measured */
  double growth;    /* that counts, in squares; above what a defective eigenvalue gives */
} survey = {0.12, 60, 0.08, 6, 12, 50};

/* A pivot of I - gamma J below this is one of a mode that outgrows the series, or of a bad order.
 */
static const double least_pivot = 0.1;

static size_t lanes_of(const pexp_cell_tile* t) { return t->group->loops->lanes; }

static pexp_resolvent_step step_of(const pexp_cell_tile* t) {
  return (pexp_resolvent_step){&t->group->plan, t->factors, t->weights, t->work, PEXP_SERIES_SCALE};
}

void pexp_tile_weigh(const pexp_cell_tile* t, const double* weights, double scale) {
  if (weights) t->group->loops->gather(&t->map, weights, scale, t->weights);
  for (size_t i = 0, rows = pexp_tile_rows(t->group); !weights && i < rows; i++)
    t->weights[i] = scale;
}

static void clear_lane(const pexp_cell_tile* t, size_t lane, size_t length, double* array) {
  for (size_t i = lane; i < length; i += lanes_of(t)) array[i] = 0;
}

/* --- The survey --- */

/* One tolerance unit in each entry, times a factor from 1/2 to 3/2 by the golden ratio. */
static void fill_with_noise(const pexp_cell_tile* t) {
  const double golden = 0.6180339887498949;
  const size_t lanes = lanes_of(t);
  double factor = 1;
  for (size_t i = 0, rows = pexp_tile_rows(t->group); i < rows; i += lanes) {
    factor += factor + golden < 1 + 0.5 ? golden : golden - 1;
    for (size_t lane = i; lane < i + lanes; lane++) t->basis[lane] = factor / t->weights[lane];
  }
}

static bool survey_at(const pexp_cell_tile* t, double gamma) {
  const pexp_cell_kernel* const loops = t->group->loops;
  const pexp_resolvent_step step = step_of(t);
  const size_t rows = pexp_tile_rows(t->group);
  double early[PEXP_CELL_LANES], squares[PEXP_CELL_LANES];
  pexp_pivots unused;
  bool found = false;
  loops->factor(step.plan, t->J, gamma, t->factors, t->work, &unused);
  loops->squares(step.plan->size, t->weights, t->basis, early);
  for (int m = 0; m < survey.last; m++) {
    double* const next = t->basis + (size_t)(1 + m % 2) * rows;
    const double* const p = m ? t->basis + (size_t)(2 - m % 2) * rows : t->basis;
    loops->advance(&step, pexp_series_node[m], p, next, squares);
    for (size_t lane = 0; m < survey.middle && lane < loops->lanes; lane++)
      early[lane] = squares[lane] > early[lane] ? squares[lane] : early[lane];
  }
  for (size_t lane = 0; lane < t->map.live; lane++) {
    const bool grows = !(squares[lane] < survey.growth * early[lane]);
    t->flags[lane] |= grows ? PEXP_CELL_UNRULY : 0;
    found |= grows;
  }
  return found;
}

/* A bound on the spectral radius of every cell. */
static double largest_row_sum(const pexp_cell_tile* t) {
  const pexp_elimination* const plan = &t->group->plan;
  const size_t lanes = lanes_of(t);
  double largest = 0;
  for (int32_t i = 0; i < plan->size; i++) {
    double sum[PEXP_CELL_LANES] = {0};
    for (size_t e = (size_t)plan->start[i]; e < (size_t)plan->start[i + 1]; e++)
      for (size_t lane = 0; lane < lanes; lane++) sum[lane] += fabs(t->J[e * lanes + lane]);
    for (size_t lane = 0; lane < lanes; lane++) largest = sum[lane] > largest ? sum[lane] : largest;
  }
  return largest;
}

/* As steps grow, a mode that the first gamma has found moves on to the later ones. */
void pexp_tile_survey(const pexp_cell_tile* t, double gamma, bool thorough) {
  for (size_t lane = 0; lane < t->map.live; lane++)
    thorough |= (t->flags[lane] & PEXP_CELL_UNRULY) != 0;
  memset(t->flags, 0, t->map.live);
  fill_with_noise(t);
  gamma *= survey.first;
  if (!survey_at(t, gamma) && !thorough) return;
  const double radius = largest_row_sum(t);
  for (gamma /= survey.spacing; fabs(gamma) * radius > survey.lowest; gamma /= survey.spacing)
    survey_at(t, gamma);
}

/* --- The series --- */

double pexp_tile_factor(const pexp_cell_tile* t, double gamma) {
  pexp_pivots pivots;
  double worst = 1;
  t->group->loops->factor(&t->group->plan, t->J, gamma, t->factors, t->work, &pivots);
  for (size_t lane = 0; lane < t->map.live; lane++) {
    t->flags[lane] &= PEXP_CELL_UNRULY;
    t->flags[lane] |= pivots.least[lane] > least_pivot ? 0 : PEXP_CELL_PIVOTS;
    if (t->flags[lane])
      clear_lane(t, lane, pexp_tile_entries(t->group), t->factors);
    else if (pivots.cancellation[lane] > worst)
      worst = pivots.cancellation[lane];
  }
  return worst;
}

/* Half of the squared tolerance is shared by rows, and half by the size of v. */
static double share_of(const pexp_tile_request* r, size_t rows, double squares) {
  return (r->share_of_row * (double)rows + squares) / 2;
}

static void drop_unmet(const pexp_cell_tile* t, const pexp_tile_request* r, const double* first,
                       const double* last) {
  for (size_t lane = 0; lane < t->map.live; lane++) {
    if (r->excess[PEXP_SERIES_DEGREE] * last[lane] <=
        share_of(r, (size_t)t->group->plan.size, first[lane]))
      continue;
    t->flags[lane] |= PEXP_CELL_UNMET;
    clear_lane(t, lane, (PEXP_SERIES_DEGREE + 1) * pexp_tile_rows(t->group), t->basis);
  }
}

int pexp_tile_accumulate(const pexp_cell_tile* t, const pexp_tile_request* r) {
  const pexp_cell_kernel* const loops = t->group->loops;
  const pexp_resolvent_step step = step_of(t);
  const int32_t size = step.plan->size;
  const size_t rows = pexp_tile_rows(t->group);
  double first[PEXP_CELL_LANES], last[PEXP_CELL_LANES];
  loops->gather(&t->map, r->v, 1, t->basis);
  for (size_t lane = 0; lane < loops->lanes; lane++) {
    if (lane < t->map.live) t->flags[lane] &= PEXP_CELL_UNRULY | PEXP_CELL_PIVOTS;
    if (lane >= t->map.live || t->flags[lane]) clear_lane(t, lane, rows, t->basis);
  }
  const double squares = loops->squares(size, t->weights, t->basis, first);
  const double share = share_of(r, t->map.live * (size_t)size, squares);
  int m = 0;
  /* A sum of degree 1 is exact for the modes at rest. */
  for (bool met = false; !met && m < PEXP_SERIES_DEGREE;) {
    double* const p = t->basis + (size_t)m * rows;
    const double total = loops->advance(&step, pexp_series_node[m], p, p + rows, last);
    met = r->excess[++m] * total <= share;
    if (!met && m == PEXP_SERIES_DEGREE) drop_unmet(t, r, first, last);
  }
  for (int o = 0; o < r->outputs; o++)
    loops->scatter(&t->map, m, r->series[o].coefficient + 1, t->basis + rows, r->w[o]);
  return m;
}
