/* A column from two points on one side of the state, at distances a and b. With the slopes
 * s_a = (f(x + a) - f(x)) / a and s_b likewise, to second order
 *
 *   J = (b s_a - a s_b) / (b - a).
 *
 * The two slopes agree where f is smooth. Where they do not, or f refuses a point, the column is
 * taken again from the other side and with longer increments, and the best try stands. Columns a
 * band's width apart share no row, and move together (Curtis, Powell and Reid, 1974). */
#include "operator/matrix.h"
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

bool pexp_quotient_fills(SUNMatrix J) {
  return pexp_matrix_readable(J) && SUNMatGetID(J) != SUNMATRIX_SPARSE;
}

typedef struct {
  const pexp_quotient* q;
  pexp_banded J;
  N_Vector value;
  double *x, *fx, *w, *moved, *near, *far;
  double* step;     /* at the finest, on the usual side */
  double* level;    /* each column's coarseness */
  double* mismatch; /* of each column's best try, as a rate; negative once it is settled */
} filling;

typedef enum { USUAL_SIDE, OTHER_SIDE, WITH_THE_FLOW } side;

typedef struct {
  side way;
  int coarser; /* than the column's level */
} variation;

/* The usual side is away from zero, where many functions end. */
static void choose_steps(const filling* f, N_Vector signs) {
  const pexp_quotient* const q = f->q;
  if (signs) pexp_vec_pack(signs, f->near);
  for (ptrdiff_t j = 0; j < f->J.n; j++) {
    const double least =
        (q->linear ? increment.least_if_linear : increment.least) * q->size / f->w[j];
    const bool down = f->x[j] < 0 || (f->x[j] == 0 && signs && f->near[j] < 0);
    f->step[j] = (down ? -1 : 1) * fmax(increment.relative * fabs(f->x[j]), least);
    f->mismatch[j] = INFINITY;
    if (q->review) f->level[j] = 0;
  }
}

static double level_of(const filling* f, ptrdiff_t j, variation v) {
  return fmin(f->level[j] + v.coarser, PEXP_COARSEST);
}

/* As x_j + distance rounds it. */
static double distance_of(const filling* f, ptrdiff_t j, variation v, double multiple) {
  const bool flips = v.way == OTHER_SIDE || (v.way == WITH_THE_FLOW && f->fx[j] * f->step[j] < 0);
  const double level = level_of(f, j, v), scale = level > 0 ? pow(PEXP_COARSENING, level) : 1;
  return (f->x[j] + (flips ? -multiple : multiple) * scale * f->step[j]) - f->x[j];
}

static ptrdiff_t width_of(const filling* f) { return f->J.lower + f->J.upper + 1; }
static ptrdiff_t top_of(const filling* f, ptrdiff_t j) {
  return j > f->J.upper ? j - f->J.upper : 0;
}
static ptrdiff_t end_of(const filling* f, ptrdiff_t j) {
  return j + f->J.lower < f->J.n ? j + f->J.lower + 1 : f->J.n;
}

static int move_group(const filling* f, ptrdiff_t first, variation v, double multiple,
                      double* result) {
  memcpy(f->moved, f->x, (size_t)f->J.n * sizeof *f->x);
  for (ptrdiff_t j = first; j < f->J.n; j += width_of(f))
    if (f->mismatch[j] >= 0) f->moved[j] += distance_of(f, j, v, multiple);
  pexp_vec_unpack(f->moved, f->q->moved);
  PEXP_TRY(f->q->evaluate(f->q->data, f->q->moved, f->value));
  pexp_vec_pack(f->value, result);
  return 0;
}

/* The weighted sum of the column's magnitudes, with 1 / h: the rate beside which it is judged. */
static double rate_of(const filling* f, ptrdiff_t j) {
  double sum = 0;
  for (ptrdiff_t i = top_of(f, j); i < end_of(f, j); i++)
    sum += f->w[i] * fabs(f->J.origin[i + j * f->J.stride]);
  return sum / f->w[j] + 1 / f->q->h;
}

/* Writes column j from the last two values, if they agree better than those before. */
static bool improve_column(const filling* f, ptrdiff_t j, variation v) {
  const double a = distance_of(f, j, v, 1), b = distance_of(f, j, v, increment.far);
  const double over_a = 1 / a, over_b = 1 / b, slant = a / (b - a);
  double mismatch = 0;
  for (ptrdiff_t i = top_of(f, j); i < end_of(f, j); i++)
    mismatch += f->w[i] * fabs((f->near[i] - f->fx[i]) * over_a - (f->far[i] - f->fx[i]) * over_b);
  if (!(disagreement.improvement * mismatch / f->w[j] < f->mismatch[j])) return false;
  f->mismatch[j] = mismatch / f->w[j];
  for (ptrdiff_t i = top_of(f, j); i < end_of(f, j); i++) {
    const double near = (f->near[i] - f->fx[i]) * over_a, far = (f->far[i] - f->fx[i]) * over_b;
    f->J.origin[i + j * f->J.stride] = near + slant * (near - far);
  }
  return true;
}

/* Sets *open if a column of the group is still unsettled. */
static int try_group(const filling* f, ptrdiff_t first, variation v, bool* open) {
  const double enough = f->q->review ? disagreement.smooth : disagreement.rough;
  int flag = move_group(f, first, v, 1, f->near);
  if (!flag) flag = move_group(f, first, v, increment.far, f->far);
  if (flag) return flag < 0 ? flag : 0;
  *open = false;
  for (ptrdiff_t j = first; j < f->J.n; j += width_of(f)) {
    if (f->mismatch[j] >= 0 && improve_column(f, j, v)) {
      f->level[j] = level_of(f, j, v);
      if (f->mismatch[j] <= enough * rate_of(f, j)) f->mismatch[j] = -1;
    }
    *open |= f->mismatch[j] >= 0;
  }
  return 0;
}

static int fill_group(const filling* f, ptrdiff_t first) {
  static const variation tries[] = {{USUAL_SIDE, 0}, {OTHER_SIDE, 0}, {WITH_THE_FLOW, 0},
                                    {USUAL_SIDE, 1}, {USUAL_SIDE, 1}, {USUAL_SIDE, PEXP_COARSEST}};
  const bool alone = first + width_of(f) >= f->J.n;
  bool open = true;
  for (size_t k = 0; k < sizeof tries / sizeof *tries && open; k++)
    if (!alone || tries[k].way != WITH_THE_FLOW) PEXP_TRY(try_group(f, first, tries[k], &open));
  return 0;
}

/* Whether the column is rough. */
static bool finish_column(const filling* f, ptrdiff_t j) {
  if (f->mismatch[j] < 0) return f->level[j] > 0;
  const double relative = isfinite(f->mismatch[j]) ? f->mismatch[j] / rate_of(f, j) : INFINITY;
  for (ptrdiff_t i = top_of(f, j); i < end_of(f, j) && relative > disagreement.useless; i++)
    f->J.origin[i + j * f->J.stride] = 0;
  if (relative > disagreement.useless) f->level[j] = 0;
  return f->level[j] > 0 || relative > disagreement.rough;
}

int pexp_quotient_fill(pexp_quotient* q, N_Vector signs, N_Vector value, double* flat,
                       SUNMatrix matrix) {
  filling f = {.q = q, .J = pexp_matrix_banded(matrix), .value = value};
  double** const arrays[PEXP_QUOTIENT_ARRAYS] = {&f.x,   &f.fx,   &f.w,     &f.moved,   &f.near,
                                                 &f.far, &f.step, &f.level, &f.mismatch};
  for (int k = 0; k < PEXP_QUOTIENT_ARRAYS; k++) *arrays[k] = flat + k * f.J.n;
  pexp_vec_pack(q->x, f.x);
  pexp_vec_pack(q->fx, f.fx);
  pexp_vec_pack(q->weights, f.w);
  choose_steps(&f, signs);
  for (ptrdiff_t first = 0; first < width_of(&f) && first < f.J.n; first++)
    PEXP_TRY(fill_group(&f, first));
  q->rough = false;
  for (ptrdiff_t j = 0; j < f.J.n; j++) q->rough |= finish_column(&f, j);
  return 0;
}
