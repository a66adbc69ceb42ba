#include "problem/found/ranks.h"

#include "message.h"

enum { SAMPLES = 40 };

/* Between the quotients of a constant at two points. It leaves room for the rounding of a row with
 * fast reactions. */
static const double agreement = 1e-3;

/* Of a number that is not negative, over the ranks that have entries. */
static double largest(double x, N_Vector work) {
  N_VConst(x, work);
  return pexp_vec_largest(work);
}

static int share(const pexp_prober* p, int outcome) { return (int)largest(outcome, p->q->moved); }

/* The vector does not tell ranks apart. Two that draw the same lot only blur the sample. */
static bool leads(const pexp_prober* p) {
  double lot = pexp_scatter((size_t)(uintptr_t)p->state, 0);
  for (size_t j = 0; j < p->n; j++) lot = fmod(lot + fabs(p->state[j]), 1);
  return largest(p->n ? lot : 0, p->q->moved) == lot;
}

static size_t sampled_column(const pexp_prober* p, size_t k, bool leader) {
  const size_t first = k * p->n / SAMPLES, count = (k + 1) * p->n / SAMPLES - first;
  return leader && count ? first + (size_t)(pexp_scatter(k, 1) * (double)count) : p->n;
}

static double quotient(const pexp_prober* p, int32_t i, size_t j) {
  return (p->result[i] - p->base_value[i]) / p->step[j];
}

/* Row j of S receives column j of the Jacobian. *listed rows of S are complete. */
static int list_column(const pexp_prober* p, size_t j, pexp_csr* S, size_t* listed) {
  for (; *listed < j; ++*listed) S->start[*listed + 1] = S->start[*listed];
  if (j == p->n) return 0;
  int32_t e = S->start[j];
  for (int32_t i = 0; i < S->n; i++) {
    if (!pexp_prober_changed(p, (size_t)i)) continue;
    if (e - S->start[j] == PEXP_LONGEST_ROW) return PEXP_SEARCH_NONLOCAL;
    S->column[e] = i;
    S->value[e++] = quotient(p, i, j);
  }
  S->start[++*listed] = e;
  return 0;
}

static int sample(pexp_prober* p, bool leader, pexp_csr* S) {
  size_t listed = 0;
  S->start[0] = 0;
  for (size_t k = 0; k < SAMPLES; k++) {
    const size_t j = sampled_column(p, k, leader);
    PEXP_TRY(pexp_prober_nudge(p, j));
    PEXP_TRY(share(p, j < p->n ? list_column(p, j, S, &listed) : 0));
  }
  list_column(p, p->n, S, &listed);
  PEXP_TRY(pexp_prober_move(p, true));
  for (size_t k = 0; k < SAMPLES; k++) {
    const size_t j = sampled_column(p, k, leader);
    PEXP_TRY(pexp_prober_nudge(p, j));
    for (int32_t e = S->start[j]; j < p->n && e < S->start[j + 1]; e++)
      if (!(fabs(quotient(p, S->column[e], j) - S->value[e]) <= agreement * fabs(S->value[e])))
        S->value[e] = NAN;
  }
  return 0;
}

static pexp_sampled summarise(const pexp_csr* S, pexp_cell_layout layout) {
  pexp_sampled sum = {(double)pexp_csr_entries(S) / SAMPLES, 0, 0};
  for (int32_t j = 0; j < S->n && layout.size; j++) {
    double outflow = 0;
    for (int32_t e = S->start[j]; e < S->start[j + 1]; e++) {
      if (pexp_cell_of(layout, S->column[e]) == pexp_cell_of(layout, j)) continue;
      outflow += fabs(S->value[e]);
      sum.between_cells += 1.0 / SAMPLES;
    }
    sum.transport = fmax(sum.transport, 2 * outflow);
  }
  return sum;
}

static int publish(const pexp_prober* p, pexp_cell_layout* layout, pexp_sampled* sampled) {
  N_Vector work = p->q->moved;
  const sunindextype n = (sunindextype)p->n,
                     size = (sunindextype)largest((double)layout->size, work);
  const bool interleaved = largest(layout->stride > 1, work) == 0;
  sampled->entries = largest(sampled->entries, work);
  sampled->between_cells = largest(sampled->between_cells, work);
  sampled->transport = largest(sampled->transport, work);
  PEXP_TRY(share(p, !size || n % size ? PEXP_SEARCH_NO_CELLS : 0));
  *layout = (pexp_cell_layout){size, interleaved || !n ? 1 : n / size};
  return 0;
}

int pexp_sample_cells(pexp_prober* p, pexp_cell_layout* layout, pexp_sampled* sampled) {
  pexp_csr S = {0};
  bool repeats = false;
  const bool leader = leads(p);
  const bool has_room = pexp_csr_reserve(&S, p->n, (size_t)SAMPLES * PEXP_LONGEST_ROW);
  int outcome = pexp_prober_start(p, &repeats);
  if (!outcome)
    outcome = share(p, !has_room ? PEXP_SEARCH_NO_MEMORY : !repeats * PEXP_SEARCH_NOISY);
  if (!outcome && has_room) outcome = sample(p, leader, &S);
  if (!outcome && has_room) {
    *layout = leader ? pexp_find_layout(&S) : (pexp_cell_layout){0, 0};
    *sampled = summarise(&S, *layout);
    outcome = publish(p, layout, sampled);
  }
  pexp_csr_free(&S);
  return outcome;
}

void pexp_uniform_steps(const pexp_quotient* q, pexp_cell_layout layout,
                        const pexp_local_copies* copies, N_Vector steps) {
  const double *const x = pexp_local_open(copies, 0, q->x), *const w = pexp_local_open(copies, 1,
                                                                                       q->weights);
  const size_t size = (size_t)layout.size, stride = (size_t)layout.stride, cells = copies->n / size;
  double step[PEXP_LARGEST_CELL] = {0};
  for (size_t cell = 0; cell < cells; cell++)
    for (size_t s = 0, i = pexp_cell_first(layout, cell); s < size; s++, i += stride) {
      const double own = pexp_quotient_step(q, x[i], w[i]);
      step[s] = own > step[s] ? own : step[s];
    }
  for (size_t s = 0; s < size; s++) step[s] = largest(step[s], steps);
  double* const out = pexp_local_open(copies, 2, steps);
  for (size_t cell = 0; cell < cells; cell++)
    for (size_t s = 0, i = pexp_cell_first(layout, cell); s < size; s++, i += stride)
      out[i] = step[s];
  pexp_local_close(copies, out, steps);
}
