#include "operator/operator.h"

#include "operator/flags.h"

#include <math.h>
#include <string.h>

int pexp_operator_take(pexp_operator* op, int count, N_Vector* slots) {
  return pexp_pool_take(&op->pool, count, slots) ? 0 : pexp_no_room(op->message, "work vectors");
}

void pexp_operator_free(pexp_operator* op) {
  pexp_pool_free(&op->pool);
  pexp_vec_release(&op->scratch, 1);
  pexp_csr_free(&op->matrix);
  pexp_csr_free(&op->incoming);
  pexp_csr_free(&op->transposed);
  pexp_sliced_free(&op->sliced);
  pexp_levels_free(&op->levels);
  pexp_renumbered_free(&op->renumbered);
  pexp_buffer_free(&op->copies.storage);
  pexp_buffer_free(&op->map.slots);
  pexp_buffer_free(&op->map.values);
  pexp_buffer_free(&op->mirrors.storage);
}

static int check_finite(pexp_operator* op, const pexp_csr* A) {
  for (int32_t i = 0; i < A->n; i++)
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
      if (!isfinite(A->value[e]))
        return pexp_fail(op->message, SUNEXP_NOT_FINITE,
                         "the matrix is not finite: NaN or Inf in row %d, column %d", i,
                         A->column[e]);
  return 0;
}

static bool same_values(const pexp_csr* A, const pexp_csr* B) {
  for (size_t e = 0; e < pexp_csr_entries(A); e++)
    if (A->value[e] != B->value[e]) return false;
  return true;
}

static int take_incoming(pexp_operator* op, bool was_matrix) {
  PEXP_TRY(check_finite(op, &op->incoming));
  const bool pattern_kept = op->matrix.start && pexp_csr_same_pattern(&op->matrix, &op->incoming);
  if (!pattern_kept) op->version.pattern++;
  if (!pattern_kept || !was_matrix || op->mass || !same_values(&op->matrix, &op->incoming))
    op->version.values++;
  const pexp_csr old = op->matrix;
  op->matrix = op->incoming;
  op->incoming = old;
  /* An operator that is set once should not hold a second copy for good. */
  if (!old.start) pexp_csr_free(&op->transposed);
  op->form = PEXP_MATRIX;
  return 0;
}

static bool begin_change(pexp_operator* op, SUNMatrix source, bool related) {
  const bool was_matrix = op->form == PEXP_MATRIX;
  if (!related) op->version.epoch++;
  op->form = PEXP_UNSET;
  op->varies = related;
  op->tabulated = false;
  op->source = source;
  return was_matrix;
}

int pexp_operator_adopt(pexp_operator* op, bool related) {
  return take_incoming(op, begin_change(op, NULL, related));
}

static int take_matrix(pexp_operator* op, pexp_entries A, bool was_matrix) {
  const bool tries =
      op->varies && op->matrix.start && (A.canonical || SUNMatGetID(A.matrix) == SUNMATRIX_SPARSE);
  const pexp_refreshed refreshed = !tries ? PEXP_MUST_IMPORT
                                   : A.canonical
                                       ? pexp_csr_refresh(A.canonical, &op->matrix)
                                       : pexp_matrix_refresh(A.matrix, &op->matrix, &op->map);
  if (refreshed == PEXP_MUST_IMPORT) {
    if (!A.canonical)
      PEXP_TRY(pexp_matrix_import(A.matrix, &op->incoming, &op->transposed, op->message));
    if (A.canonical && !pexp_csr_copy(A.canonical, &op->incoming))
      return pexp_no_room(op->message, "a copy of the matrix");
    return take_incoming(op, was_matrix && !tries);
  }
  op->version.values += refreshed == PEXP_NEW_VALUES || !was_matrix || op->mass;
  op->form = PEXP_MATRIX;
  return 0;
}

int pexp_operator_spell_out(pexp_operator* op) {
  if (op->form != PEXP_CELLS || !pexp_vec_packable(op->scratch)) return 0;
  if (!pexp_cells_export(op->cells, (size_t)op->length, &op->incoming) ||
      !pexp_csr_transpose(&op->incoming, &op->transposed) ||
      !pexp_csr_transpose(&op->transposed, &op->incoming))
    return pexp_no_room(op->message, "the operator's entries");
  return pexp_operator_adopt(op, true);
}

static int take_cells(pexp_operator* op) {
  op->version.values++;
  op->form = PEXP_CELLS;
  if (!pexp_local_reserve(&op->copies, op->scratch, 2))
    return pexp_no_room(op->message, "the operator");
  return op->mass ? pexp_operator_spell_out(op) : 0;
}

int pexp_operator_set(pexp_operator* op, pexp_entries entries, bool related) {
  SUNMatrix A = entries.matrix;
  const bool was_matrix = begin_change(op, A, related);
  op->cells = entries.cells;
  if (op->cells) return take_cells(op);
  if (entries.canonical) {
    const int flag = take_matrix(op, entries, was_matrix);
    op->varies |= entries.will_vary;
    return flag;
  }
  if (!A && !op->times)
    return pexp_fail(op->message, SUNEXP_ILL_INPUT, "the matrix is NULL, and no ATimes is set");
  if (A && !pexp_matrix_readable(A) && !A->ops->matvec)
    return pexp_fail(op->message, SUNEXP_ILL_INPUT, "the matrix has no SUNMatMatvec operation");
  if (!A || !pexp_matrix_readable(A)) {
    if (A && A->ops->matvecsetup)
      PEXP_TRY(pexp_operator_callback_flag(op, "SUNMatMatvecSetup", SUNMatMatvecSetup(A)));
    op->version.values++;
    op->form = A ? PEXP_FOREIGN_MATRIX : PEXP_CALLBACK;
    return 0;
  }
  PEXP_TRY(pexp_matrix_check_size(A, (sunindextype)op->length, op->message));
  if (!pexp_vec_packable(op->scratch))
    return pexp_fail(
        op->message, SUNEXP_ILL_INPUT,
        "a dense, band or sparse matrix needs a vector whose data lie in this process");
  return take_matrix(op, entries, was_matrix);
}

int pexp_operator_bound(pexp_operator* op) {
  const double large = 1e4;
  if (op->form != PEXP_MATRIX || op->made_for.bounds == op->version.values) return 0;
  if (!pexp_bounds_compute(&op->matrix, op->version.pattern, &op->mirrors, &op->bounds))
    return pexp_no_room(op->message, "the operator");
  if (!op->varies && op->length > large) { /* one that is set once should not hold them for good */
    pexp_buffer_free(&op->mirrors.storage);
    op->mirrors.pattern = 0;
  }
  op->made_for.bounds = op->version.values;
  return 0;
}

int pexp_operator_callback_flag(pexp_operator* op, const char* callback, int returned) {
  if (!returned) return 0;
  return pexp_fail(op->message, returned > 0 ? SUNEXP_CALLBACK_RECVR : SUNEXP_CALLBACK_FAIL,
                   "the %s callback failed with %d", callback, returned);
}

static void array_times(const pexp_operator* op, const double* x, double* y, int threads) {
  if (op->cells)
    pexp_cells_times(op->cells, threads, x, y);
  else if (op->made_for.sliced.values == op->version.values && !pexp_operator_is_renumbered(op))
    pexp_sliced_product(&op->sliced, op->kernel, threads, &(pexp_pass){1, 0, 0, x, y});
  else
    pexp_csr_times(&op->matrix, x, y);
}

static int matrix_times(pexp_operator* op, N_Vector x, N_Vector y) {
  if (!op->copies.n && !pexp_local_reserve(&op->copies, x, 2))
    return pexp_no_room(op->message, "the operator");
  double* const out = pexp_local_open(&op->copies, 1, y);
  array_times(op, pexp_local_open(&op->copies, 0, x), out, op->copies.threads);
  pexp_local_close(&op->copies, out, y);
  return 0;
}

/* Ranks cannot confer after each product. One whose callback fails goes on with NaN, which the
 * next norm shows to all. */
static int finish_product(pexp_operator* op, const char* callback, int returned, N_Vector y) {
  if (!returned || !pexp_is_distributed(y))
    return pexp_operator_callback_flag(op, callback, returned);
  if (op->failure >= 0) op->failure = returned;
  N_VConst(NAN, y);
  return 0;
}

int pexp_operator_share_failure(pexp_operator* op, int flag) {
  if (!op->scratch || !pexp_is_distributed(op->scratch)) return flag;
  const int worst = pexp_vec_worst_flag(op->scratch, op->failure);
  op->failure = 0;
  if (!worst) return flag;
  return pexp_fail(op->message, worst < 0 ? SUNEXP_CALLBACK_FAIL : SUNEXP_CALLBACK_RECVR,
                   "the operator's callback failed on one rank or more");
}

int pexp_operator_jacobian_times(pexp_operator* op, N_Vector x, N_Vector y) {
  op->products++;
  if (op->form == PEXP_MATRIX || op->form == PEXP_CELLS) return matrix_times(op, x, y);
  if (op->form == PEXP_FOREIGN_MATRIX)
    return finish_product(op, "SUNMatMatvec", SUNMatMatvec(op->source, x, y), y);
  return finish_product(op, "ATimes", op->times(op->times_data, x, y), y);
}

int pexp_operator_times(pexp_operator* op, N_Vector x, N_Vector y) {
  if (!op->mass) return pexp_operator_jacobian_times(op, x, y);
  PEXP_TRY(pexp_operator_jacobian_times(op, x, op->scratch));
  return pexp_operator_callback_flag(op, "mass solve",
                                     op->mass->solve(op->mass->data, op->scratch, y));
}
