/* New values for a sliced matrix whose pattern stands. Each entry has a slot: its place among the
 * values if it has that to itself, or the complement of a place that it shares and must agree with.
 */
#include "kernel/sliced.h"

enum { STRAY = INT32_MAX };

static int32_t slot_of(const pexp_sliced* S, const double* place, bool own) {
  const int32_t slot = (int32_t)(place - (const double*)S->value_storage.data);
  return own ? slot : ~slot;
}

static void map_row(const pexp_sliced* S, const pexp_csr* A, const pexp_run* run, ptrdiff_t slice,
                    int32_t lane, int32_t* slot) {
  const int32_t i = run->row + (int32_t)slice * run->step + lane;
  const double* const values = run->values + slice * run->value_stride + lane;
  const double* const diagonal = run->diagonal + slice * run->diagonal_stride + lane;
  if (i >= A->n) return;
  for (ptrdiff_t e = A->start[i], j = 0; e < A->start[i + 1] && slot[e] != STRAY; e++) {
    if (A->column[e] == i) {
      slot[e] = slot_of(S, diagonal, run->slices == 1 || run->diagonal_stride);
      continue;
    }
    while (!run->gathered && run->index[j] != A->column[e] - i) j++;
    slot[e] = slot_of(S, values + j++ * PEXP_LANES, run->slices == 1 || run->value_stride);
  }
}

bool pexp_sliced_map(pexp_sliced* S, const pexp_csr* A) {
  const size_t entries = pexp_csr_entries(A);
  int32_t* const slot = pexp_buffer_reserve(&S->slot_storage, entries + 1, sizeof *slot);
  if (!slot) return false;
  for (size_t e = 0; e < entries; e++) slot[e] = 0;
  for (int32_t k = 0; k < S->tile[S->tiles].stray; k++)
    for (int32_t e = A->start[S->stray[k]]; e < A->start[S->stray[k] + 1]; e++) slot[e] = STRAY;
  for (const pexp_run* run = S->runs; run < S->runs + S->tile[S->tiles].run; run++)
    for (ptrdiff_t slice = 0; slice < run->slices; slice++)
      for (int32_t lane = 0; lane < PEXP_LANES; lane++) map_row(S, A, run, slice, lane, slot);
  return S->mapped = true;
}

bool pexp_sliced_refresh(pexp_sliced* S, const pexp_csr* A) {
  const int32_t* const slot = S->slot_storage.data;
  double* const value = S->value_storage.data;
  bool agree = S->mapped;
  for (size_t e = 0, entries = S->mapped ? pexp_csr_entries(A) : 0; e < entries; e++) {
    if (slot[e] < 0)
      agree &= value[~slot[e]] == A->value[e];
    else if (slot[e] != STRAY)
      value[slot[e]] = A->value[e];
  }
  return agree && pexp_csr_select(A, S->stray, S->tile[S->tiles].stray, &S->stray_rows);
}
