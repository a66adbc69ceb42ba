#include "operator/symmetric.h"

#include <math.h>
#include <string.h>

void pexp_symmetric_free(pexp_symmetric* F) {
  pexp_buffer_free(&F->integers);
  pexp_buffer_free(&F->reals);
  pexp_buffer_free(&F->rows);
  pexp_buffer_free(&F->values);
}

#ifdef PEXPRK_HAVE_LDL
#include <amd.h>
#include <ldl.h>

static bool make_room(pexp_symmetric* F, size_t n, size_t entries) {
  int** const lists[] = {&F->order, &F->place,   &F->parent, &F->counts, &F->start,
                         &F->flag,  &F->pattern, &F->walk,   &F->mirror};
  const size_t count = sizeof lists / sizeof *lists;
  int* const integers = pexp_buffer_reserve(&F->integers, count * (n + 1) + entries, sizeof(int));
  F->scale = pexp_buffer_reserve(&F->reals, 3 * n + entries, sizeof(double));
  if (!integers || !F->scale) return false;
  for (size_t k = 0; k < count; k++) *lists[k] = integers + k * (n + 1);
  F->D = F->scale + n;
  F->work = F->D + n;
  F->scaled = F->work + n;
  return true;
}

/* Entries that wait to be walked, in a queue for each class of weakness. */
enum { CLASSES = 12 };

typedef struct {
  int first[CLASSES], last[CLASSES]; /* -1 for none */
  double* next;                      /* of each entry */
} queues;

/* By how many factors of 8 the entry or its mirror lies below the diagonal, which is in D. */
static int weakness_of(const pexp_symmetric* F, const pexp_csr* S, int i, int e) {
  const double ratio =
      fmax(fabs(F->D[i] / S->value[e]), fabs(F->D[S->column[e]] / S->value[F->mirror[e]]));
  return ratio < ldexp(1, 3 * CLASSES) ? (ratio > 1 ? ilogb(ratio) / 3 : 0) : CLASSES - 1;
}

static void enqueue(queues* q, int weakness, int e) {
  q->next[e] = -1;
  if (q->first[weakness] < 0)
    q->first[weakness] = e;
  else
    q->next[q->last[weakness]] = e;
  q->last[weakness] = e;
}

/* The strongest entry that leads to a new row, or -1. */
static int dequeue(queues* q, const pexp_csr* S, const int* reached) {
  for (int weakness = 0; weakness < CLASSES; weakness++)
    while (q->first[weakness] >= 0) {
      const int e = q->first[weakness];
      q->first[weakness] = (int)q->next[e];
      if (!reached[S->column[e]]) return e;
    }
  return -1;
}

/* Each entry (i, j) of the walk reaches a new j from a known i. A root is ~j. Strong entries come
 * first, as in Prim's method, since the rounding of a weak one would spoil the scales. */
static void span_graph(const pexp_symmetric* F, const pexp_csr* S) {
  int* const reached = memset(F->flag, 0, (size_t)S->n * sizeof *F->flag);
  queues q = {.next = F->scaled};
  for (int k = 0; k < CLASSES; k++) q.first[k] = -1;
  for (int i = 0; i < S->n; i++) F->D[i] = pexp_csr_at(S, i, i);
  for (int k = 0, root = 0; k < S->n; k++) {
    const int step = dequeue(&q, S, reached);
    while (step < 0 && reached[root]) root++;
    const int i = step < 0 ? root : S->column[step];
    F->walk[k] = step < 0 ? ~root : step;
    reached[i] = 1;
    for (int e = S->start[i]; e < S->start[i + 1]; e++)
      if (!reached[S->column[e]]) enqueue(&q, weakness_of(F, S, i, e), e);
  }
}

bool pexp_symmetric_analyse(pexp_symmetric* F, const pexp_csr* S) {
  double info[AMD_INFO];
  F->n = S->n;
  if (!make_room(F, (size_t)S->n, pexp_csr_entries(S)) ||
      !pexp_csr_mirrors(S, F->flag, F->mirror) ||
      amd_order(S->n, S->start, S->column, F->order, NULL, info) < 0 || info[AMD_LNZ] >= INT32_MAX)
    return false;
  span_graph(F, S);
  ldl_symbolic(S->n, S->start, S->column, F->start, F->parent, F->counts, F->flag, F->order,
               F->place);
  F->fill = F->start[S->n];
  F->flops = 2 * info[AMD_NMULTSUBS_LDL];
  return true;
}

/* scale_i S_ij = scale_j S_ji along the walk. */
static bool find_scales(const pexp_symmetric* F, const pexp_csr* S) {
  for (const int* e = F->walk; e < F->walk + S->n; e++) {
    const int back = *e < 0 ? 0 : F->mirror[*e];
    const double scale = *e < 0 ? 1 : F->scale[S->column[back]] * S->value[*e] / S->value[back];
    if (!(scale > 0) || isinf(scale)) return false;
    F->scale[*e < 0 ? ~*e : S->column[*e]] = scale;
  }
  return true;
}

/* Takes the mean of the scaled matrix and its transpose. What that changes goes to the diagonal:
 * the row sums govern the slow modes. */
static bool symmetrise(const pexp_symmetric* F, const pexp_csr* S, double slack) {
  for (int i = 0; i < S->n; i++) {
    double change = 0, skew = 0, unused = 0, *diagonal = &unused;
    for (int e = S->start[i]; e < S->start[i + 1]; e++) {
      const double own = F->scale[i] * S->value[e],
                   other = F->scale[S->column[e]] * S->value[F->mirror[e]];
      F->scaled[e] = (own + other) / 2;
      change += own - F->scaled[e];
      skew += fabs(own - F->scaled[e]);
      if (S->column[e] == i) diagonal = &F->scaled[e];
    }
    if (!(skew <= slack * *diagonal)) return false;
    *diagonal += change;
  }
  return true;
}

bool pexp_symmetric_factor(pexp_symmetric* F, const pexp_csr* S, double slack) {
  for (int i = 0; i < S->n; i++) F->scale[i] = 1;
  if (!symmetrise(F, S, slack) && !(find_scales(F, S) && symmetrise(F, S, slack))) return false;
  F->row = pexp_buffer_reserve(&F->rows, (size_t)F->fill + 1, sizeof *F->row);
  F->L = pexp_buffer_reserve(&F->values, (size_t)F->fill + 1, sizeof *F->L);
  if (!F->row || !F->L ||
      ldl_numeric(S->n, S->start, S->column, F->scaled, F->start, F->parent, F->counts, F->row,
                  F->L, F->D, F->work, F->pattern, F->flag, F->order, F->place) < S->n)
    return false;
  for (int i = 0; i < S->n; i++)
    if (!(F->D[i] > 0)) return false; /* without pivots, only a definite matrix is safe */
  return true;
}

void pexp_symmetric_solve(const pexp_symmetric* F, const double* b, double* x) {
  for (int k = 0; k < F->n; k++) F->work[k] = F->scale[F->order[k]] * b[F->order[k]];
  ldl_lsolve(F->n, F->work, F->start, F->row, F->L);
  ldl_dsolve(F->n, F->work, F->D);
  ldl_ltsolve(F->n, F->work, F->start, F->row, F->L);
  ldl_permt(F->n, x, F->work, F->order);
}

#else

bool pexp_symmetric_analyse(pexp_symmetric* F, const pexp_csr* S) {
  (void)F, (void)S;
  return false;
}

bool pexp_symmetric_factor(pexp_symmetric* F, const pexp_csr* S, double slack) {
  (void)F, (void)S, (void)slack;
  return false;
}

void pexp_symmetric_solve(const pexp_symmetric* F, const double* b, double* x) {
  memmove(x, b, (size_t)F->n * sizeof *x);
}

#endif
