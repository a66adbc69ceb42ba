/* Gram-Schmidt against the last two vectors, which takes out most, and then against all. The
 * Arnoldi relation holds whether or not the basis is orthogonal, and the error estimates rest on
 * that relation alone. */
#include "expsol/krylov/arnoldi.h"

#include "trace.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* H counts as symmetric if its first few columns are, to about the accuracy of a quotient. */
enum { SYMMETRY_SAMPLE = 4 };
static const double most_asymmetry = 1e-6;

/* Ratios of a vector's squared norm after a pass of Gram-Schmidt to that before. Below the first
 * the pass is repeated (Daniel, Gragg, Kaufman and Stewart, 1976); below the second in the repeated
 * pass, nothing but rounding is left. */
static const double repeat_below = 0.7, exhausted_below = 0.01;
static const double least_square = 1e-290, safe_norm = 1e140;

/* A callback may be a difference quotient, whose noise is relative to the weights. Where those span
 * more than this, it cancels only in a basis that is orthogonal with them. */
static const double wide_weights = 1e4;

void pexp_arnoldi_free(pexp_arnoldi* a) {
  if (a->V) pexp_vec_release(a->V, a->capacity + 1);
  pexp_buffer_free(&a->vectors);
  pexp_buffer_free(&a->numbers);
  a->V = NULL;
}

static bool allocate(const pexp_core* s, pexp_arnoldi* a) {
  const int capacity = s->max_basis < s->op.length ? s->max_basis : (int)s->op.length;
  const size_t m = (size_t)capacity;
  a->H = pexp_buffer_reserve(&a->numbers, (2 * m + 2) * (m + 1), sizeof *a->H);
  a->V = a->H ? pexp_buffer_reserve(&a->vectors, m + 2, sizeof(N_Vector)) : NULL;
  if (!a->V) return false;
  memset(a->V, 0, (m + 2) * sizeof(N_Vector));
  a->factors = a->H + (m + 1) * m;
  a->square = a->factors + m + 2;
  a->capacity = capacity;
  return pexp_vec_provide(s->op.scratch, a->V, capacity + 1);
}

/* The ranks need bases of one length. */
int pexp_arnoldi_reserve(pexp_core* s, pexp_arnoldi* a) {
  N_Vector work = s->op.scratch;
  while (!a->V) {
    const bool spares = s->max_basis > PEXP_SHORTEST_BASIS && pexp_vec_needs_headroom(work);
    const bool failed = !allocate(s, a) || (spares && !pexp_vec_has_room(work, PEXP_LATE_VECTORS));
    const bool failed_anywhere = pexp_is_distributed(work) && pexp_vec_worst_flag(work, failed);
    if (!failed && !failed_anywhere) break;
    pexp_arnoldi_free(a);
    if (!pexp_core_shorten_bases(s)) return pexp_core_no_memory(s);
    const pexp_trace trace = pexp_trace_open();
    PEXP_TRACE(&trace, "memory", "bases have %d vectors, because longer ones do not fit",
               s->max_basis);
  }
  return 0;
}

static bool orthonormal_in_norm(const pexp_core* s, const pexp_arnoldi* a) {
  return !s->weights || a->weighted;
}

int pexp_arnoldi_start(pexp_core* s, pexp_arnoldi* a, const pexp_request* r) {
  PEXP_TRY(pexp_arnoldi_reserve(s, a));
  a->weighted = r->weighted_basis || (!s->op.source && pexp_core_weights_span(s, wide_weights));
  a->by_norms = !pexp_vec_has_dot(s->op.scratch);
  a->size = 0;
  a->symmetric = a->exhausted = false;
  a->beta = orthonormal_in_norm(s, a) ? r->norm
                                      : pexp_vec_safe_norm(s->op.kernel, r->v, NULL, s->op.scratch);
  a->largest_norm = r->norm / a->beta;
  pexp_vec_scale(s->op.kernel, 1 / a->beta, r->v, a->V[0]);
  return 0;
}

/* w = scale (w - sum of factors[i] V[first + i]), where w follows those vectors in the basis. */
static void subtract(pexp_core* s, pexp_arnoldi* a, int first, int count, double scale) {
  N_Vector* const x = a->V + first;
  double* const c = a->factors;
  N_Vector w = x[count];
  /* The vector that is overwritten must come first, so it changes places for the call. */
  x[count] = x[0];
  x[0] = w;
  c[count] = c[0];
  for (int i = 1; i <= count; i++) c[i] *= -scale;
  c[0] = scale;
  pexp_vec_combine(s->op.kernel, count + 1, c, x, w);
  x[0] = x[count];
  x[count] = w;
}

/* The dot products of w = V[last] with V[first..last], and with its weighted self if `weigh`. */
static void reduce(pexp_core* s, pexp_arnoldi* a, int first, int last, bool weigh) {
  N_Vector displaced = a->V[last + 1];
  if (a->by_norms) {
    const int count = last - first + 1;
    pexp_vec_polarise(count, a->V + first, a->V[last], a->weighted ? s->weights : NULL, a->factors);
    if (weigh) pexp_vec_polarise(1, a->V + last, a->V[last], s->weights, a->factors + count);
    return;
  }
  if (weigh || a->weighted) {
    pexp_vec_product(s->weights, a->V[last], s->op.scratch);
    pexp_vec_product(s->weights, s->op.scratch, s->op.scratch);
    a->V[last + 1] = s->op.scratch;
  }
  N_Vector dual = a->weighted ? s->op.scratch : a->V[last];
  pexp_vec_dots(s->op.kernel, last - first + 1 + weigh, a->V + first, dual, a->factors);
  a->V[last + 1] = displaced;
}

static bool looks_symmetric(const pexp_arnoldi* a) {
  double size = 0, asymmetry = 0;
  for (int j = 0; j < a->size; j++)
    for (int i = 0; i <= j; i++) {
      const double mirror = j <= i + 1 ? pexp_arnoldi_entry(a, j, i) : 0;
      size = fmax(size, fabs(pexp_arnoldi_entry(a, i, j)));
      asymmetry = fmax(asymmetry, fabs(pexp_arnoldi_entry(a, i, j) - mirror));
    }
  return asymmetry <= most_asymmetry * size;
}

/* Squared norms of the new vector: before and after a pass, and before it with weights. */
typedef struct {
  double before, after, weighted;
} squares;

/* Finds its components along the last `count` vectors of the basis, and adds them to h. */
static squares project(pexp_core* s, pexp_arnoldi* a, double* h, int count, bool weigh) {
  const int first = a->size - count;
  reduce(s, a, first, a->size, weigh);
  squares q = {a->factors[count], a->factors[count], a->factors[count + weigh]};
  for (int i = 0; i < count; i++) {
    h[first + i] += a->factors[i];
    q.after -= a->factors[i] * a->factors[i];
  }
  return q;
}

/* A program's norm need not come from an inner product. So the pass is finished, and what it leaves
 * is measured and not inferred. */
static squares measure_rest(pexp_core* s, pexp_arnoldi* a, double* h, bool weigh) {
  double taken = 0;
  subtract(s, a, 0, a->size, 1);
  for (int i = 0; i < a->size; i++) taken += h[i] * h[i];
  const squares q = project(s, a, h, 0, weigh);
  a->exhausted = !(q.after > DBL_EPSILON * DBL_EPSILON * taken) || q.after < least_square;
  return q;
}

static void normalise(pexp_core* s, pexp_arnoldi* a, double* h, bool full, bool weigh) {
  const int m = a->size;
  int count = full ? m : 0;
  squares q = project(s, a, h, count, weigh);
  if (q.after < repeat_below * q.before) {
    subtract(s, a, 0, count, 1);
    q = project(s, a, h, count, weigh);
  }
  a->exhausted = !(q.after > exhausted_below * q.before) || q.after < least_square ||
                 (full && m >= s->op.length);
  if (a->by_norms && count) {
    q = measure_rest(s, a, h, weigh);
    count = 0;
  }
  if (a->exhausted) return;
  h[m] = sqrt(q.after);
  subtract(s, a, m - count, count, 1 / h[m]);
  a->next_norm = sqrt(q.weighted / q.before);
  if (!(a->next_norm > 1 / safe_norm && a->next_norm < safe_norm))
    a->next_norm = pexp_core_norm(s, a->V[m]);
  if (weigh) a->largest_norm = fmax(a->largest_norm, a->next_norm);
}

int pexp_arnoldi_extend(pexp_core* s, pexp_arnoldi* a, int window, bool weigh) {
  const int m = ++a->size, near = window ? window : 2, count = near < m ? near : m;
  double* const h = a->H + (ptrdiff_t)(m - 1) * (a->capacity + 1);
  memset(h, 0, (size_t)(a->capacity + 1) * sizeof *h);
  if (!isfinite(project(s, a, h, count, false).before)) return pexp_product_not_finite(&s->message);
  subtract(s, a, m - count, count, 1);
  normalise(s, a, h, !window || window >= m, weigh && !orthonormal_in_norm(s, a));
  if (m == SYMMETRY_SAMPLE) a->symmetric = looks_symmetric(a);
  return 0;
}

/* In [-1, 1], with no pattern that a matrix is likely to share. */
static double jitter(double* phase) {
  const double multiplier = 997, modulus = 1e4;
  return cos(*phase = fmod(*phase * multiplier + 1, modulus));
}

void pexp_arnoldi_copy(const pexp_arnoldi* a, int disturbance, double* H) {
  double phase = disturbance;
  const int m = a->size;
  for (int j = 0; j < m; j++) {
    double size = 0;
    for (int i = 0; disturbance && i <= j + 1; i++) size += pow(pexp_arnoldi_entry(a, i, j), 2);
    size = 2 * DBL_EPSILON * sqrt(size);
    for (int i = 0; i < m; i++)
      H[j * m + i] = pexp_arnoldi_entry(a, i, j) + (size > 0 ? size * jitter(&phase) : 0);
  }
}
