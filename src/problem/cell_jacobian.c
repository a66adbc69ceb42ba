#include "problem/cell_jacobian.h"

#include "kernel/threads.h"

#include <math.h>
#include <string.h>

static int check_locally(pexp_env* env, pexp_cell_layout layout, N_Vector v) {
  const long n = (long)pexp_vec_local_length(v), size = (long)layout.size;
  if (size < 1 || size > PEXP_LARGEST_CELL)
    return pexp_fail(&env->message, ARK_ILL_INPUT,
                     "the size of a block must be 1 to %d, and is %ld", PEXP_LARGEST_CELL, size);
  if (pexp_vec_repertoire(v) != PEXP_ALL_OPERATIONS) return 0; /* until the workspace is made */
  if (n < 0 || n >= INT32_MAX)
    return pexp_fail(&env->message, ARK_ILL_INPUT,
                     "blocks need a vector whose entries lie in this process's memory");
  if (n % size)
    return pexp_fail(&env->message, ARK_ILL_INPUT,
                     "the block size %ld does not divide the vector's %ld local entries", size, n);
  if (n == 0 || (layout.stride >= 1 && n / size % layout.stride == 0)) return 0;
  return pexp_fail(&env->message, ARK_ILL_INPUT,
                   "the stride %ld does not fit the vector: it must divide its %ld local cells",
                   (long)layout.stride, n / size);
}

int pexp_check_cell_layout(pexp_env* env, pexp_cell_layout layout, N_Vector v) {
  const int flag = check_locally(env, layout, v);
  if (!pexp_agree(env, flag) || flag) return flag;
  return pexp_fail(&env->message, ARK_ILL_INPUT, "the blocks do not fit on another rank");
}

static size_t size_of(const pexp_cell_jacobian* J) { return (size_t)J->layout.size; }

bool pexp_cell_jacobian_open(pexp_cell_jacobian* J, pexp_cell_layout layout) {
  J->layout = layout;
  J->shaped = J->doubted = J->distrusted = false;
  const size_t square = size_of(J) * size_of(J);
  if (!pexp_buffer_reserve(&J->marks, 2 * square, 1)) return false;
  memset(J->marks.data, 0, square);
  return true;
}

void pexp_cell_jacobian_free(pexp_cell_jacobian* J) {
  pexp_cells_free(&J->cells);
  pexp_buffer_free(&J->columns.storage);
  pexp_buffer_free(&J->marks);
  pexp_buffer_free(&J->work);
  J->shaped = false;
}

static void mark(pexp_cell_jacobian* J, size_t i, size_t j) {
  unsigned char* const marked = (unsigned char*)J->marks.data + i * size_of(J) + j;
  J->shaped &= *marked;
  *marked = 1;
}

/* --- The pattern --- */

/* Ranks may find different patterns, and must make the same calls all the same. */
static bool list_columns(pexp_cell_jacobian* J, bool shares) {
  const size_t size = size_of(J);
  const pexp_cell_group* const g = J->cells.group;
  const unsigned char* const marks = J->marks.data;
  int32_t* const start = pexp_buffer_reserve(&J->work, 2 * size * size + size + 1, sizeof *start);
  if (!start) return false;
  int32_t *const column = start + size + 1, *const slot = column + size * size, e = 0;
  for (int32_t i = 0; i < g->plan.size; i++) {
    start[i] = e;
    for (int32_t j = 0; j < g->plan.size; j++) {
      if (!marks[i * g->plan.size + j]) continue;
      column[e] = j;
      slot[e++] = pexp_elimination_entry(&g->plan, i, j) * (int32_t)g->loops->lanes;
    }
  }
  start[size] = e;
  return pexp_colouring_build(&J->columns, g->plan.size, start, column, slot, shares);
}

bool pexp_cell_jacobian_shape(pexp_cell_jacobian* J, const pexp_kernel* kernel, N_Vector y) {
  const size_t size = size_of(J), cells = (size_t)pexp_vec_local_length(y) / size;
  unsigned char* const filled = (unsigned char*)J->marks.data + size * size;
  if (J->shaped) return true;
  memcpy(filled, J->marks.data, size * size);
  if (!pexp_cells_reserve(&J->cells, 1) ||
      !pexp_cell_group_shape(J->cells.group, kernel, cells, (int32_t)size, filled))
    return false;
  for (size_t cell = 0; cell < cells; cell++)
    for (size_t s = 0, first = pexp_cell_first(J->layout, cell); s < size; s++)
      pexp_cell_group_place(J->cells.group, cell, (int32_t)s,
                            (int32_t)(first + s * (size_t)J->layout.stride));
  return J->shaped = list_columns(J, !pexp_is_distributed(y));
}

/* NaN differs from everything, and a point that f refuses is taken to change everything. */
static void mark_changes(pexp_cell_jacobian* J, size_t j, size_t cells, const double* before,
                         const double* after) {
  const size_t size = size_of(J), stride = (size_t)J->layout.stride;
  bool changed[PEXP_LARGEST_CELL] = {false};
  for (size_t cell = 0; cell < cells && after; cell++)
    for (size_t i = 0, at = pexp_cell_first(J->layout, cell); i < size; i++, at += stride)
      changed[i] |= before[at] != after[at];
  for (size_t i = 0; i < size; i++)
    if (changed[i] || !after) mark(J, i, j);
}

int pexp_cell_jacobian_learn(pexp_cell_jacobian* J, const pexp_quotient* q, const N_Vector* work,
                             const pexp_local_copies* copies) {
  const size_t cells = copies->n / size_of(J), stride = (size_t)J->layout.stride;
  N_Vector point = work[0], step = work[1];
  pexp_quotient_generic_point(q, !J->doubted, point, step, work[2]);
  pexp_vec_scale(q->kernel, 1, point, q->moved);
  const int refusal = q->evaluate(q->data, q->moved, work[2]);
  const double *const before = pexp_local_open(copies, 0, work[2]), *const increment =
                                                                        pexp_local_open(copies, 1,
                                                                                        step);
  for (size_t j = 0; j < size_of(J) && refusal >= 0; j++) {
    pexp_vec_scale(q->kernel, 1, point, q->moved);
    double* const moved = pexp_local_open(copies, 2, q->moved);
    for (size_t cell = 0; cell < cells; cell++) {
      const size_t at = pexp_cell_first(J->layout, cell) + j * stride;
      moved[at] += increment[at];
    }
    pexp_local_close(copies, moved, q->moved);
    const int flag = refusal ? refusal : q->evaluate(q->data, q->moved, work[3]);
    if (flag < 0) return flag;
    mark_changes(J, j, cells, before, flag ? NULL : pexp_local_open(copies, 3, work[3]));
  }
  J->doubted = false;
  return refusal < 0 ? refusal : 0;
}

/* --- The user's function --- */

typedef struct {
  int returned;
  bool mended, strays;
} outcome;

typedef struct {
  const pexp_cell_jacobian* J;
  const pexp_cell_call* call;
  size_t room; /* in doubles for each thread: a block, the strays that it has had, and a state */
  outcome* outcome;
} calls;

/* Moves the pattern's entries to the cell, and any others to `strays`. The block is left clear. */
static void take_block(const pexp_cell_jacobian* J, size_t cell, double* block, double* strays,
                       outcome* result) {
  const pexp_colouring* const p = &J->columns;
  const size_t square = size_of(J) * size_of(J);
  double* const value = pexp_cell_values(J->cells.group, cell);
  uint64_t bits = 0;
  for (ptrdiff_t j = 0; j < p->n; j++)
    for (int32_t e = p->start[j]; e < p->start[j + 1]; e++) {
      double* const entry = block + j * p->n + p->row[e];
      result->mended |= !isfinite(*entry);
      value[p->slot[e]] = isfinite(*entry) ? *entry : 0;
      *entry = 0;
    }
  for (size_t i = 0; i < square; i++) {
    uint64_t own = 0;
    memcpy(&own, block + i, sizeof own);
    bits |= own;
  }
  for (size_t i = 0; i < square && bits << 1; i++) {
    strays[i] += block[i] != 0;
    block[i] = 0;
    result->strays = true;
  }
}

static void call_part(const void* data, pexp_part part) {
  const calls* const c = data;
  const size_t size = size_of(c->J), stride = (size_t)c->J->layout.stride;
  double *const block = (double*)c->J->work.data + (size_t)part.number * c->room,
                *const strays = block + size * size, *const state = strays + size * size;
  outcome result = {0};
  memset(block, 0, c->room * sizeof *block);
  for (size_t cell = part.first; cell < part.last && !result.returned; cell++) {
    const double* const y = c->call->y + pexp_cell_first(c->J->layout, cell);
    for (size_t s = 0; s < size && stride > 1; s++) state[s] = y[s * stride];
    result.returned = c->call->fn(c->call->t, (sunindextype)cell, stride > 1 ? state : y, block,
                                  c->call->user_data);
    take_block(c->J, cell, block, strays, &result);
  }
  c->outcome[part.number] = result;
}

static void note_outcome(pexp_cell_jacobian* J, outcome result, const double* strays,
                         pexp_cell_call* call) {
  if (call->returned >= 0 && result.returned) call->returned = result.returned;
  call->mended |= result.mended;
  for (size_t i = 0; i < size_of(J) * size_of(J) && result.strays; i++)
    if (strays[i] > 0) mark(J, i % size_of(J), i / size_of(J));
}

bool pexp_cell_jacobian_call(pexp_cell_jacobian* J, const pexp_kernel* kernel, N_Vector like,
                             pexp_cell_call* call) {
  const size_t size = size_of(J), n = (size_t)pexp_vec_local_length(like);
  const int threads = pexp_useful_threads(pexp_vec_threads(like), n * size);
  outcome results[PEXP_MAX_THREADS];
  const calls c = {J, call, 2 * size * size + size + PEXP_LANES, results};
  do {
    if (!pexp_cell_jacobian_shape(J, kernel, like) ||
        !pexp_buffer_reserve(&J->work, (size_t)threads * c.room, sizeof(double)))
      return false;
    pexp_in_parts(threads, n / size, PEXP_CELL_LANES, call_part, &c);
    for (int i = 0; i < threads; i++)
      note_outcome(J, results[i], (double*)J->work.data + (size_t)i * c.room + size * size, call);
  } while (!J->shaped && !call->returned);
  return true;
}
