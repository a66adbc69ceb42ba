/* A column from two points on one side of the state, at distances a and b. With the slopes
 * s_a = (f(x + a) - f(x)) / a and s_b likewise, to second order
 *
 *   J = (b s_a - a s_b) / (b - a).
 *
 * The two slopes agree where f is smooth. Where they do not, or f refuses a point, the column is
 * taken again from the other side and with longer increments, and the best try stands. Where the
 * first order will do, a finite s_a is taken unchecked. */
#include "kernel/inline.h"
#include "kernel/threads.h"
#include "operator/local.h"
#include "problem/column_view.h"
#include "problem/quotient.h"

#include <math.h>
#include <string.h>

/* Increments: relative to an entry, near the cube root of the rounding unit; and at least, relative
 * to its typical magnitude. Unequal spacing keeps the steps of a rounded function from cancelling.
 */
static const struct {
  double relative, least, least_if_linear, far;
} increment = {2e-6, 2e-8, 1e-4, 2.3};

/* The disagreement of the slopes, relative to the column and to 1 / h. Fitted to the noisy and the
 * smooth families of the random models. */
static const struct {
  double smooth;      /* below this a review looks no further */
  double rough;       /* above this any fill does */
  double useless;     /* above this the column is left out: too much damping hides errors */
  double improvement; /* by which another try must do better to be taken */
} disagreement = {1e-5, 1e-3, 0.2, 3};

/* One slope serves where the two agree in each entry, or differ by too little to move the solution
 * by this part of a tolerance. Its increment is shorter. Fitted to the stiff set. */
static const struct { double agreement, harmless, shorter; } one_slope = {2e-5, 1e-2, 32};

bool pexp_quotient_fills(SUNMatrix J) {
  return pexp_matrix_readable(J) && SUNMatGetID(J) != SUNMATRIX_SPARSE;
}

typedef enum { USUAL_SIDE, OTHER_SIDE, WITH_THE_FLOW } side;

typedef struct {
  side way;
  int coarser; /* than the column's level */
} variation;

typedef struct {
  const pexp_quotient* q;
  const pexp_columns* J;
  pexp_local_copies* copies;
  int threads;
  const double *x, *fx, *w, *signs, *near, *far;
  double* moved;
  double* step;          /* at the finest, on the usual side */
  double* mismatch;      /* of each column's best try, as a rate; negative once it is settled */
  unsigned char* level;  /* each column's coarseness */
  unsigned char* curved; /* whether one slope would misstate an entry of it */
  double enough, harmless, over_h; /* of the disagreements above, for this fill */
  bool coarse;                     /* whether any level was above 0 at the start */
  /* What is being done: */
  int32_t group;
  variation v;
  double multiple;
  bool* found; /* by each thread */
} filling;

/* --- The columns of a group --- */

/* Each returns whether it has found what its caller asks about. */
typedef bool (*column_fn)(const filling* f, const column* c);

/* Tile by tile, so that what a column has in all cells is looked up once. */
static PEXP_FORCE_INLINE bool visit_cells(const filling* f, pexp_part part, const int32_t* member,
                                          size_t members, column_fn fn) {
  const pexp_columns J = *f->J;
  const size_t lanes = J.cells->loops->lanes;
  bool found = false;
  for (size_t first = part.first; first < part.last; first += lanes) {
    const size_t live = part.last - first < lanes ? part.last - first : lanes;
    const int32_t* const row =
        pexp_cell_rows(J.cells, first) + (size_t)J.cells->plan.place[0] * lanes;
    for (size_t k = 0; k < members; k++) {
      const column model =
          sparse_column(J.pattern, member[k], 0, J.stride, pexp_cell_values(J.cells, first));
      for (size_t lane = 0; lane < live; lane++) {
        column c = model;
        c.j += row[lane];
        c.first_row = row[lane];
        c.value += lane;
        found |= fn(f, &c);
      }
    }
  }
  return found;
}

/* The part is a range of cells if there are any, and otherwise of the group's members. */
static PEXP_FORCE_INLINE void visit(const filling* shared, pexp_part part, column_fn fn) {
  const filling f = *shared;
  const pexp_columns J = *f.J;
  const int32_t* const member =
      J.pattern ? J.pattern->member + J.pattern->group_start[f.group] : NULL;
  const size_t members = members_of(&J, f.group);
  bool found = false;
  for (size_t k = part.first; k < part.last && !J.cells; k++) {
    const column c = member ? sparse_column(J.pattern, member[k], 0, 1, J.value)
                            : band_column(&J.band, f.group + (ptrdiff_t)k * width_of(&J.band));
    found |= fn(&f, &c);
  }
  if (J.cells && member) found = visit_cells(&f, part, member, members, fn);
  f.found[part.number] = found;
}

static bool for_group(const filling* f, pexp_part_fn fn) {
  const size_t range = f->J->cells ? f->J->cells->cells : members_of(f->J, f->group);
  bool found = false;
  if (f->threads == 1) fn(f, (pexp_part){0, 0, range});
  if (f->threads > 1) pexp_in_parts(f->threads, range, PEXP_CELL_LANES, fn, f);
  for (int i = 0; i < f->threads; i++) found |= f->found[i];
  return found;
}

/* Defines name_part, which does `name` to the columns of one thread. */
#define FOR_COLUMNS(name)                                                                          \
  static void name##_part(const void* data, pexp_part part) { visit(data, part, name); }

/* --- Increments --- */

static inline double step_for(double x, double floor) {
  return increment.relative * fabs(x) > floor ? increment.relative * fabs(x) : floor;
}

double pexp_quotient_step(const pexp_quotient* q, double x, double w) {
  return step_for(x, increment.least * q->size / w);
}

/* The usual side is away from zero, where many functions end. */
static void choose_steps(const void* data, pexp_part part) {
  const filling f = *(const filling*)data;
  const double least = (f.q->linear ? increment.least_if_linear : increment.least) * f.q->size;
  for (size_t j = part.first; j < part.last; j++) {
    f.step[j] = (f.x[j] < 0 ? -1 : 1) * step_for(f.x[j], least / f.w[j]);
    f.mismatch[j] = INFINITY;
  }
  for (size_t j = part.first; j < part.last && f.q->sparing && !f.q->first_order; j++)
    if (!f.curved[j])
      f.step[j] = copysign(step_for(f.x[j] / one_slope.shorter, least / f.w[j]), f.step[j]);
  for (size_t j = part.first; j < part.last && f.signs; j++)
    if (f.x[j] == 0 && f.signs[j] < 0) f.step[j] = -f.step[j];
}

static inline int level_of(const filling* f, ptrdiff_t j) {
  return f->level[j] + f->v.coarser < PEXP_COARSEST ? f->level[j] + f->v.coarser : PEXP_COARSEST;
}

/* x_j + the increment */
static inline double moved_entry(const filling* f, ptrdiff_t j, double multiple) {
  const bool flips =
      f->v.way == OTHER_SIDE || (f->v.way == WITH_THE_FLOW && f->fx[j] * f->step[j] < 0);
  for (int level = level_of(f, j); level > 0; level--) multiple *= PEXP_COARSENING;
  return f->x[j] + (flips ? -multiple : multiple) * f->step[j];
}

static inline bool move(const filling* f, const column* c) {
  if (f->mismatch[c->j] >= 0) f->moved[c->j] = moved_entry(f, c->j, f->multiple);
  return false;
}
FOR_COLUMNS(move)

static inline bool move_back(const filling* f, const column* c) {
  f->moved[c->j] = f->x[c->j];
  return false;
}
FOR_COLUMNS(move_back)

enum { COPY_X, COPY_FX, COPY_WEIGHTS, COPY_SIGNS, COPY_MOVED, COPY_NEAR, COPY_FAR, COPIES };
_Static_assert((int)COPIES == (int)PEXP_FREE_COPY, "the fill would use a free copy");

/* The group is left moved. */
static int evaluate(filling* f, pexp_part_fn mover, double multiple, N_Vector value, int copy,
                    const double** result) {
  if (f->q->spoils_point) memcpy(f->moved, f->x, f->copies->n * sizeof *f->x);
  f->multiple = multiple;
  for_group(f, mover);
  pexp_local_close(f->copies, f->moved, f->q->moved);
  const int flag = f->q->evaluate(f->q->data, f->q->moved, value);
  *result = pexp_local_open(f->copies, copy, value);
  return flag;
}

/* --- Columns --- */

/* The usual case, without the bookkeeping: the first try, at the finest increments. */
static inline bool move_plainly(const filling* f, const column* c) {
  f->moved[c->j] = f->x[c->j] + f->step[c->j];
  return false;
}
FOR_COLUMNS(move_plainly)

static inline bool take_plain_slope(const filling* f, const column* c) {
  const double x = f->x[c->j], over_a = 1 / ((x + f->step[c->j]) - x);
  double sum = 0;
  for (ptrdiff_t e = 0; e < c->count; e++)
    sum += *entry_of(c, e) = (f->near[row_of(c, e)] - f->fx[row_of(c, e)]) * over_a;
  f->moved[c->j] = x;
  return !isfinite(sum);
}
FOR_COLUMNS(take_plain_slope)

/* Each of these three also moves its column back, and finds whether that is still unsettled. */
static inline bool take_slope(const filling* f, const column* c) {
  const double over_a = 1 / (moved_entry(f, c->j, 1) - f->x[c->j]);
  double sum = 0;
  for (ptrdiff_t e = 0; e < c->count; e++)
    sum += *entry_of(c, e) = (f->near[row_of(c, e)] - f->fx[row_of(c, e)]) * over_a;
  if (isfinite(sum)) f->mismatch[c->j] = -1;
  return move_back(f, c) || !isfinite(sum);
}
FOR_COLUMNS(take_slope)

/* The weighted sum of the column's magnitudes, with 1 / h: the rate beside which it is judged. */
static double rate_of(const filling* f, const column* c) {
  double sum = 0;
  for (ptrdiff_t e = 0; e < c->count; e++) sum += f->w[row_of(c, e)] * fabs(*entry_of(c, e));
  return sum / f->w[c->j] + f->over_h;
}

/* Weighted sums over a column: of its slopes' differences, and of its magnitudes. */
typedef struct {
  double mismatch, size;
  bool curved;
} slopes;

/* Compares the last two values, at distances a and b, and if `writes` forms the column from them.
 */
static PEXP_FORCE_INLINE slopes join_slopes(const filling* f, const column* c, double a, double b,
                                            bool writes) {
  const double over_a = 1 / a, over_b = 1 / b, slant = a / (b - a);
  const double harmless = f->harmless * f->w[c->j];
  slopes s = {0};
  for (ptrdiff_t e = 0; e < c->count; e++) {
    const ptrdiff_t i = row_of(c, e);
    const double near = (f->near[i] - f->fx[i]) * over_a, far = (f->far[i] - f->fx[i]) * over_b;
    const double entry = near + slant * (near - far), apart = fabs(near - far);
    s.mismatch += f->w[i] * apart;
    s.size += f->w[i] * fabs(entry);
    s.curved |= (apart > one_slope.agreement * fabs(near)) & (apart * f->w[i] > harmless);
    if (writes) *entry_of(c, e) = entry;
  }
  return s;
}

/* Takes the column from the last two values, if they agree better than those before. */
static PEXP_FORCE_INLINE void improve(const filling* f, const column* c) {
  const ptrdiff_t j = c->j;
  const double a = moved_entry(f, j, 1) - f->x[j], b = moved_entry(f, j, increment.far) - f->x[j];
  const double over_w = 1 / f->w[j];
  if (isfinite(f->mismatch[j]) &&
      !(disagreement.improvement * join_slopes(f, c, a, b, false).mismatch * over_w <
        f->mismatch[j]))
    return;
  const slopes s = join_slopes(f, c, a, b, true);
  const double mismatch = s.mismatch * over_w;
  if (!isfinite(mismatch)) return; /* and a later try or make_do overwrites the column */
  if (!f->q->sparing) f->curved[j] = s.curved || level_of(f, j) || f->v.way != USUAL_SIDE;
  f->level[j] = (unsigned char)level_of(f, j);
  f->mismatch[j] = mismatch <= f->enough * (s.size * over_w + f->over_h) ? -1 : mismatch;
}

static inline bool take_two_slopes(const filling* f, const column* c) {
  if (f->mismatch[c->j] >= 0) improve(f, c);
  return move_back(f, c) || f->mismatch[c->j] >= 0;
}
FOR_COLUMNS(take_two_slopes)

/* For a column that no try has settled. Finds whether it is rough. */
static inline bool make_do(const filling* f, const column* c) {
  const double mismatch = f->mismatch[c->j];
  if (mismatch < 0) return false;
  const double relative = isfinite(mismatch) ? mismatch / rate_of(f, c) : INFINITY;
  for (ptrdiff_t e = 0; e < c->count && relative > disagreement.useless; e++) *entry_of(c, e) = 0;
  if (relative > disagreement.useless) f->level[c->j] = 0;
  return relative > disagreement.rough;
}
FOR_COLUMNS(make_do)

static inline bool is_curved(const filling* f, const column* c) { return f->curved[c->j]; }
FOR_COLUMNS(is_curved)

/* --- Groups --- */

/* Clears *open if all of the group is settled. */
static int try_group(filling* f, variation v, bool once, const N_Vector* value, bool* open) {
  const bool plain = once && !f->coarse;
  f->v = v;
  int flag = evaluate(f, plain ? move_plainly_part : move_part, 1, value[0], COPY_NEAR, &f->near);
  if (!flag && !once) flag = evaluate(f, move_part, increment.far, value[1], COPY_FAR, &f->far);
  if (flag) for_group(f, move_back_part);
  if (!flag && plain) *open = for_group(f, take_plain_slope_part);
  if (!flag && *open) *open = for_group(f, once ? take_slope_part : take_two_slopes_part);
  return flag < 0 ? flag : 0;
}

/* Ranks must make the same calls, and so have one try. */
static int fill_group(filling* f, const N_Vector* value, bool* rough) {
  static const variation tries[] = {{USUAL_SIDE, 0}, {OTHER_SIDE, 0}, {WITH_THE_FLOW, 0},
                                    {USUAL_SIDE, 1}, {USUAL_SIDE, 1}, {USUAL_SIDE, PEXP_COARSEST}};
  const bool alone = !f->J->cells && members_of(f->J, f->group) == 1;
  const size_t most =
      pexp_is_distributed(f->q->x) ? !f->q->first_order : sizeof tries / sizeof *tries;
  bool open = true;
  if (f->q->first_order || (f->q->sparing && !for_group(f, is_curved_part)))
    PEXP_TRY(try_group(f, tries[0], true, value, &open));
  for (size_t k = 0; k < most && open; k++)
    if (!alone || tries[k].way != WITH_THE_FLOW)
      PEXP_TRY(try_group(f, tries[k], false, value, &open));
  if (open) *rough |= for_group(f, make_do_part);
  return 0;
}

bool pexp_quotient_reserve(pexp_quotient_room* room, N_Vector like) {
  if (!pexp_local_reserve(&room->copies, like, COPIES + 2) ||
      !pexp_buffer_reserve(&room->levels, 2 * room->copies.n + 1, 1))
    return false;
  memset(room->levels.data, 0, room->copies.n);
  memset((char*)room->levels.data + room->copies.n, 1, room->copies.n);
  return pexp_buffer_reserve(&room->numbers, 2 * room->copies.n + 1, sizeof(double));
}

void pexp_quotient_release(pexp_quotient_room* room) {
  pexp_buffer_free(&room->copies.storage);
  pexp_buffer_free(&room->levels);
  pexp_buffer_free(&room->numbers);
}

static bool any_coarse(const unsigned char* level, size_t n) {
  unsigned char any = 0;
  for (size_t j = 0; j < n; j++) any |= level[j];
  return any;
}

int pexp_quotient_fill(pexp_quotient* q, N_Vector signs, const N_Vector* value,
                       pexp_quotient_room* room, const pexp_columns* J) {
  pexp_local_copies* const copies = &room->copies;
  bool found[PEXP_MAX_THREADS], rough = false;
  pexp_vec_scale(q->kernel, 1, q->x, q->moved);
  filling f = {q,
               J,
               copies,
               pexp_useful_threads(pexp_vec_threads(q->x), copies->n),
               pexp_local_open(copies, COPY_X, q->x),
               pexp_local_open(copies, COPY_FX, q->fx),
               pexp_local_open(copies, COPY_WEIGHTS, q->weights),
               signs ? pexp_local_open(copies, COPY_SIGNS, signs) : NULL,
               .moved = pexp_local_open(copies, COPY_MOVED, q->moved),
               .step = room->numbers.data,
               .mismatch = (double*)room->numbers.data + copies->n,
               .level = room->levels.data,
               .curved = (unsigned char*)room->levels.data + copies->n,
               .enough = q->review ? disagreement.smooth : disagreement.rough,
               .harmless = one_slope.harmless / (q->h * q->size),
               .over_h = 1 / q->h,
               .found = found};
  if (q->review && !q->first_order) memset(f.level, 0, copies->n);
  f.coarse = any_coarse(f.level, copies->n);
  pexp_in_parts(f.threads, copies->n, PEXP_LANES, choose_steps, &f);
  if (q->steps) pexp_vec_pack(q->steps, f.step);
  for (f.group = 0; f.group < groups_of(J); f.group++) PEXP_TRY(fill_group(&f, value, &rough));
  q->rough = rough || any_coarse(f.level, copies->n);
  return 0;
}
