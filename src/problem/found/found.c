#include "problem/found/found.h"

#include "message.h"

#include <float.h>
#include <string.h>

void pexp_found_forget(pexp_found* F) {
  pexp_csr_free(&F->constants);
  pexp_csr_free(&F->steady);
  pexp_buffer_free(&F->columns.storage);
  pexp_buffer_free(&F->values);
  pexp_sliced_free(&F->constant_part);
  pexp_sliced_free(&F->moves);
  pexp_vec_release(&F->work, 1);
  *F = (pexp_found){0};
}

/* --- Matrices on the pattern of the constants --- */

static pexp_csr on_pattern(const pexp_csr* A, double* value) {
  return (pexp_csr){A->n, A->start, A->column, value, {0}};
}

typedef double (*entry_fn)(const pexp_found* F, int32_t i, int32_t e);

static double constant_entry(const pexp_found* F, int32_t i, int32_t e) {
  (void)i;
  return pexp_varies(F->constants.value[e]) ? 0 : F->constants.value[e];
}

static double transport_entry(const pexp_found* F, int32_t i, int32_t e) {
  (void)i;
  return F->transport.value[e];
}

static inline double steady_entry(const pexp_found* F, int32_t i, int32_t e) {
  if (!pexp_varies(F->constants.value[e])) return F->constants.value[e];
  return F->transport.value[e] +
         (F->constants.column[e] == i ? F->decay[pexp_species_of(F->layout, i)] : 0);
}

/* B gets the entries that are not 0. */
static inline bool extract(const pexp_found* F, entry_fn entry, pexp_csr* B) {
  const pexp_csr* const A = &F->constants;
  int32_t kept = 0;
  if (!pexp_csr_reserve(B, (size_t)A->n, pexp_csr_entries(A) + 1)) return false;
  for (int32_t i = 0; i < A->n; i++) {
    B->start[i] = kept;
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      B->column[kept] = A->column[e];
      B->value[kept] = entry(F, i, e);
      kept += B->value[kept] != 0;
    }
  }
  B->start[A->n] = kept;
  return true;
}

/* The slots lie in the values of F->steady, which no form uses yet. */
static bool colour_what_varies(pexp_found* F) {
  const pexp_csr* const A = &F->constants;
  pexp_csr* const V = &F->steady;
  int32_t kept = 0;
  if (!F->subtracts)
    return pexp_colouring_build(&F->columns, A->n, A->start, A->column, NULL, true);
  if (!pexp_csr_reserve(V, (size_t)A->n, pexp_csr_entries(A) + 1)) return false;
  int32_t* const slot = (int32_t*)V->value;
  for (int32_t i = 0; i < A->n; i++) {
    V->start[i] = kept;
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      V->column[kept] = A->column[e];
      slot[kept] = e;
      kept += pexp_varies(A->value[e]);
    }
  }
  V->start[A->n] = kept;
  return pexp_colouring_build(&F->columns, A->n, V->start, V->column, slot, true) &&
         extract(F, constant_entry, V) && pexp_sliced_build(&F->constant_part, V, false);
}

static bool has_short_rows(const pexp_csr* A) {
  for (int32_t i = 0; i < A->n; i++)
    if (A->start[i + 1] - A->start[i] > PEXP_LONGEST_ROW) return false;
  return true;
}

/* A stage hook may change the point, and then f is not the constants' part plus a rest. */
int pexp_found_analyse(pexp_found* F, pexp_prober* p) {
  const pexp_csr* const A = &F->constants;
  const size_t entries = pexp_csr_entries(A);
  double* const values = pexp_buffer_reserve(&F->values, 2 * (entries + p->n), sizeof *values);
  if (!values) return PEXP_SEARCH_NO_MEMORY;
  F->jacobian = on_pattern(A, values);
  F->transport = on_pattern(A, values + entries);
  F->source = values + 2 * entries;
  F->failed = (bool*)(F->source + p->n);
  F->varying = 0;
  for (size_t e = 0; e < entries; e++) {
    F->varying += pexp_varies(A->value[e]);
    F->jacobian.value[e] = pexp_varies(A->value[e]) ? 0 : A->value[e];
  }
  const bool plain = !p->q->spoils_point && !F->approximate;
  F->layout = plain && has_short_rows(A) ? pexp_find_layout(A) : (pexp_cell_layout){0, 0};
  F->subtracts = plain && (F->layout.size || 2 * F->varying < entries);
  if (F->layout.size) PEXP_TRY(pexp_find_transport(p, A, F->layout, F->transport.value, F->source));
  F->has_source = false;
  for (size_t i = 0; i < p->n && F->layout.size; i++) F->has_source |= F->source[i] != 0;
  F->known = colour_what_varies(F);
  return F->known ? 0 : PEXP_SEARCH_NO_MEMORY;
}

bool pexp_found_adopt(pexp_found* F, pexp_form form) {
  const bool moves = form == PEXP_REACTIONS || form == PEXP_SPLIT;
  if (F->across_ranks) F->form = form;
  if (F->across_ranks) return true;
  if (form == PEXP_CONSTANT && !extract(F, steady_entry, &F->steady)) return false;
  if (moves &&
      !(extract(F, transport_entry, &F->steady) && pexp_sliced_build(&F->moves, &F->steady, false)))
    return false;
  F->form = form;
  return true;
}

/* --- Measurements at the state --- */

/* Their rounding would break up the stencil anew at each step. One that has changed stands. */
void pexp_found_level(const pexp_found* F) {
  const double rounding = 1e-8, *const constant = F->constants.value;
  double* const value = F->jacobian.value;
  for (size_t e = 0, entries = pexp_csr_entries(&F->constants); e < entries; e++)
    value[e] =
        fabs(value[e] - constant[e]) <= rounding * fabs(constant[e]) ? constant[e] : value[e];
}

static double left_over_at(const pexp_found* F, int32_t i, int32_t j) {
  const pexp_csr* const A = &F->constants;
  for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
    if (A->column[e] == j) return F->jacobian.value[e] - steady_entry(F, i, e);
  return 0;
}

/* A linear loss cannot be told from the reactions on its diagonal, but every cell has it. Left out,
 * it may be all that holds back a transport that grows, as in the Swift-Hohenberg equation. */
static void freeze_what_varies(pexp_found* F) {
  const pexp_csr* const A = &F->constants;
  memset(F->decay, 0, sizeof F->decay);
  if (!F->layout.size) {
    memcpy(F->transport.value, F->jacobian.value, pexp_csr_entries(A) * sizeof(double));
    return;
  }
  for (int32_t s = 0; s < F->layout.size; s++) F->decay[s] = -INFINITY;
  for (int32_t i = 0; i < A->n; i++)
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      if (A->column[e] != i || !pexp_varies(A->value[e])) continue;
      const double rate = F->jacobian.value[e] - F->transport.value[e];
      double* const decay = &F->decay[pexp_species_of(F->layout, i)];
      if (rate > *decay) *decay = rate < 0 ? rate : 0;
    }
}

/* A row's rate is the root of the sum of |a_ij a_ji|, which no scaling of the unknowns changes. */
pexp_found_rates pexp_found_rates_of(pexp_found* F, bool first) {
  const pexp_csr* const A = &F->constants;
  pexp_found_rates rates = {0};
  if (first) freeze_what_varies(F);
  for (int32_t i = 0; i < A->n; i++) {
    double transport = 0, left_over = 0, diagonal = 0;
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++) {
      const int32_t j = A->column[e];
      const double moved = F->transport.value[e],
                   rest = F->jacobian.value[e] - steady_entry(F, i, e);
      transport += fabs(F->layout.size ? moved : F->jacobian.value[e]);
      rates.between_cells += j != i && moved != 0;
      if (j == i && F->layout.size) diagonal = fabs(F->jacobian.value[e] - moved);
      if (rest != 0) left_over += fabs(rest * (j == i ? rest : left_over_at(F, j, i)));
    }
    if (transport > rates.transport) rates.transport = transport;
    if (left_over > rates.left_over) rates.left_over = left_over;
    if (diagonal > rates.whole) rates.whole = diagonal;
  }
  rates.left_over = sqrt(rates.left_over);
  rates.whole = rates.transport + (F->layout.size ? fmax(rates.whole, rates.left_over) : 0);
  return rates;
}

/* The increments are those of the quotients, and so is the error that they may have. */
int pexp_found_check(const pexp_found* F, const pexp_quotient* q, pexp_local_copies* copies,
                     const N_Vector* work, bool* holds) {
  const double shorter = 1e-3, accuracy = 1e-4, harmless = 1e-3; /* the last by 1 / h */
  const pexp_csr* const J = &F->jacobian;
  pexp_quotient_generic_point(q, false, q->moved, work[0], work[1]);
  pexp_vec_scale(q->kernel, shorter, work[0], work[0]);
  pexp_vec_sum(q->kernel, 1, q->x, 1, work[0], q->moved);
  *holds = true;
  PEXP_TRY(q->evaluate(q->data, q->moved, work[1]));
  pexp_vec_sum(q->kernel, 1, work[1], -1, q->fx, work[1]);
  const double *const step = pexp_local_open(copies, 0, work[0]), *const change = pexp_local_open(
                                                                      copies, 1, work[1]);
  for (int32_t i = 0; i < J->n; i++) {
    double missed = change[i], size = 0;
    for (int32_t e = J->start[i]; e < J->start[i + 1]; e++) {
      missed -= J->value[e] * step[J->column[e]];
      size += fabs(J->value[e] * step[J->column[e]]);
    }
    F->failed[i] = fabs(missed) > accuracy * size + harmless * fabs(step[i]) / q->h;
    *holds &= !F->failed[i];
  }
  return 0;
}
