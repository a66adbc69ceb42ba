/* The forms of the operator's matrix that the product kernels read. */
#include "operator/flags.h"
#include "operator/operator.h"

/* Measured on shuffled grids and on triangulations. A spread is that of pexp_csr_spread. */
static const struct {
  double rows;      /* below which any operand is in the cache */
  double far, gain; /* the spread from which a new order is tried, and what it must take off */
} renumbering = {4096, 9, 2};

static const pexp_csr* matrix_of_slices(const pexp_operator* op) {
  return pexp_operator_is_renumbered(op) ? &op->renumbered.matrix : &op->matrix;
}

int pexp_operator_slice(pexp_operator* op) {
  if (op->form != PEXP_MATRIX || op->made_for.sliced.values == op->version.values) return 0;
  const bool is_first = op->made_for.sliced.epoch != op->version.epoch;
  const bool same_pattern = !is_first && op->made_for.sliced.pattern == op->version.pattern;
  op->made_for.sliced = (pexp_version){0};
  if (pexp_operator_is_renumbered(op)) pexp_renumbered_refresh(&op->renumbered, &op->matrix);
  if (!(same_pattern && pexp_sliced_refresh(&op->sliced, matrix_of_slices(op))) &&
      !pexp_sliced_build(&op->sliced, matrix_of_slices(op),
                         same_pattern || (is_first && op->varies)))
    return pexp_no_room(op->message, "the operator");
  op->made_for.sliced = op->version;
  return 0;
}

int pexp_operator_level(pexp_operator* op) {
  if (op->form != PEXP_MATRIX || op->made_for.levels == op->version.pattern) return 0;
  if (!pexp_levels_build(&op->levels, matrix_of_slices(op)))
    return pexp_no_room(op->message, "the operator");
  op->made_for.levels = op->version.pattern;
  return 0;
}

/* Without the memory for it the old order serves. */
int pexp_operator_renumber(pexp_operator* op) {
  if (op->length < renumbering.rows || op->made_for.order_tried == op->version.pattern) return 0;
  op->made_for.order_tried = op->version.pattern;
  const double spread = pexp_csr_spread(&op->matrix);
  if (2 * op->sliced.gathered < op->sliced.entries || spread < renumbering.far) return 0;
  if (!pexp_renumber(&op->renumbered, &op->matrix) ||
      pexp_csr_spread(&op->renumbered.matrix) > spread - renumbering.gain) {
    pexp_renumbered_free(&op->renumbered);
    return 0;
  }
  op->made_for.order = op->version.pattern;
  op->made_for.sliced = (pexp_version){0};
  op->made_for.levels = 0;
  return pexp_operator_slice(op);
}

/* The copy comes first, since it brings the entries into the cache. */
void pexp_operator_reorder(const pexp_operator* op, N_Vector x, bool back, N_Vector y) {
  pexp_vec_scale(op->kernel, 1, x, op->scratch);
  pexp_reorder(&op->renumbered, back, N_VGetArrayPointer(op->scratch), N_VGetArrayPointer(y));
}
