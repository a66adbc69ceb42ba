#include "kernel/sliced.h"

#include <stdlib.h>
#include <string.h>

enum {
  MAX_OFFSETS = 64,
  MOST_SPECIES = 64,
  MEMORY = 16, /* recent slices that a new one is compared with; a grid's edges recur */
};

typedef struct {
  const pexp_csr* A;
  int32_t step; /* of the runs */
  bool shares;  /* runs may have the same values in one place */
  pexp_run* runs;
  size_t count, tile_first;
  int32_t* stray;
  int32_t strays;
  int32_t* index; /* the free ends of the three arrays */
  double* values;
  double* diagonal;
  const pexp_run* recent[MEMORY];
  size_t remembered;
} builder;

static int32_t rows_in_slice(const pexp_csr* A, int32_t row) {
  return A->n - row < PEXP_LANES ? A->n - row : PEXP_LANES;
}

static int32_t longest_row(const pexp_csr* A, int32_t row) {
  int32_t longest = 0;
  for (int32_t i = row; i < row + rows_in_slice(A, row); i++)
    if (A->start[i + 1] - A->start[i] > longest) longest = A->start[i + 1] - A->start[i];
  return longest;
}

/* Whole-vector loads are worth about twice as many entries as gathered ones. */
static int32_t width_limit(const pexp_csr* A, int32_t row) { return 2 * longest_row(A, row) + 2; }

/* Adds an offset to an ascending set; false if the set is full. */
static bool insert_offset(int32_t* set, int32_t* count, int32_t limit, int32_t offset) {
  int32_t place = 0;
  while (place < *count && set[place] < offset) place++;
  if (place < *count && set[place] == offset) return true;
  if (*count == limit) return false;
  memmove(set + place + 1, set + place, (size_t)(*count - place) * sizeof *set);
  set[place] = offset;
  ++*count;
  return true;
}

/* Whether a slice's loads stay within the vector. The kernel takes offset 1 from a whole load. */
static bool within_matrix(const pexp_csr* A, int32_t row, const int32_t* offsets, int32_t count) {
  for (int32_t j = 0; j < count; j++) {
    const int32_t offset = offsets[j] == 1 ? PEXP_LANES : offsets[j];
    if (row + offset < 0 || offset > A->n - row - PEXP_LANES) return false;
  }
  return true;
}

/* The number of diagonals that hold the slice, or -1 if they are too many or leave the matrix. */
static int32_t find_offsets(const pexp_csr* A, int32_t row, int32_t* offsets) {
  if (rows_in_slice(A, row) < PEXP_LANES) return -1;
  const int32_t wanted = width_limit(A, row), limit = wanted < MAX_OFFSETS ? wanted : MAX_OFFSETS;
  int32_t count = 0;
  for (int32_t i = row; i < row + PEXP_LANES; i++)
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
      if (A->column[e] != i && !insert_offset(offsets, &count, limit, A->column[e] - i)) return -1;
  return within_matrix(A, row, offsets, count) ? count : -1;
}

static void fill_by_offsets(builder* b, const pexp_run* slice) {
  const pexp_csr* const A = b->A;
  for (int32_t lane = 0, i = slice->row; lane < PEXP_LANES; lane++, i++)
    for (int32_t e = A->start[i], j = 0; e < A->start[i + 1]; e++) {
      if (A->column[e] == i) {
        b->diagonal[lane] = A->value[e];
        continue;
      }
      while (slice->index[j] != A->column[e] - i) j++;
      b->values[j * PEXP_LANES + lane] = A->value[e];
    }
}

/* Returns the width. Padding multiplies the slice's first operand by zero. */
static int32_t fill_by_columns(builder* b, const pexp_run* slice) {
  const pexp_csr* const A = b->A;
  int32_t width = 0;
  for (int32_t e = 0; e < slice->width * PEXP_LANES; e++) b->index[e] = slice->row;
  for (int32_t lane = 0, i = slice->row; lane < rows_in_slice(A, slice->row); lane++, i++)
    for (int32_t e = A->start[i], j = 0; e < A->start[i + 1]; e++) {
      if (A->column[e] == i) {
        b->diagonal[lane] = A->value[e];
        continue;
      }
      b->index[j * PEXP_LANES + lane] = A->column[e];
      b->values[j * PEXP_LANES + lane] = A->value[e];
      if (++j > width) width = j;
    }
  return width;
}

/* Writes the slice at the free ends of the arrays, without yet claiming them. */
static pexp_run draft_slice(builder* b, int32_t row) {
  const int32_t offsets = find_offsets(b->A, row, b->index);
  pexp_run slice = {.row = row,
                    .slices = 1,
                    .step = b->step,
                    .width = offsets < 0 ? longest_row(b->A, row) : offsets,
                    .gathered = offsets < 0,
                    .index = b->index,
                    .values = b->values,
                    .diagonal = b->diagonal};
  memset(b->values, 0, (size_t)slice.width * PEXP_LANES * sizeof *b->values);
  memset(b->diagonal, 0, PEXP_LANES * sizeof *b->diagonal);
  if (slice.gathered)
    slice.width = fill_by_columns(b, &slice);
  else
    fill_by_offsets(b, &slice);
  return slice;
}

static bool same_doubles(const double* a, const double* b, int32_t vectors) {
  for (int32_t i = 0; i < vectors * PEXP_LANES; i++)
    if (a[i] != b[i]) return false;
  return true;
}

static bool same_shape(const pexp_run* a, const pexp_run* b) {
  if (a->gathered != b->gathered || a->width != b->width) return false;
  return a->gathered || !memcmp(a->index, b->index, (size_t)a->width * sizeof *a->index);
}

/* The stride with which a run's array can take one more slice: 0 if the data repeat, their length
 * if they follow on in memory, and otherwise -1. */
static int32_t stride_to_join(const double* held, int32_t stride, int32_t slices,
                              const double* next, int32_t vectors, bool may_repeat) {
  if (may_repeat && !stride && same_doubles(held, next, vectors)) return 0;
  const int32_t length = vectors * PEXP_LANES;
  return (stride || slices == 1) && held + (ptrdiff_t)slices * length == next ? length : -1;
}

static const pexp_run* recall(const builder* b, const pexp_run* slice) {
  for (size_t i = 0; i < MEMORY && i < b->remembered && !slice->gathered && b->shares; i++)
    if (same_shape(b->recent[i], slice) &&
        same_doubles(b->recent[i]->values, slice->values, slice->width))
      return b->recent[i];
  return NULL;
}

static bool extend_run(builder* b, const pexp_run* slice) {
  if (b->count == b->tile_first || rows_in_slice(b->A, slice->row) < PEXP_LANES) return false;
  pexp_run* const run = &b->runs[b->count - 1];
  if (!same_shape(run, slice)) return false;
  const int32_t values = stride_to_join(run->values, run->value_stride, run->slices, slice->values,
                                        run->width, !run->gathered);
  const int32_t diagonal =
      stride_to_join(run->diagonal, run->diagonal_stride, run->slices, slice->diagonal, 1, true);
  if (values < 0 || diagonal < 0 || (values > 0 && recall(b, slice))) return false;
  run->slices++;
  run->value_stride = values;
  run->diagonal_stride = diagonal;
  b->values += values;
  b->diagonal += diagonal;
  if (run->gathered) b->index += values;
  return true;
}

/* Whether row i has the run's values in its lane. *centre receives its diagonal entry. */
static bool follows_stencil(const pexp_csr* A, const pexp_run* run, int32_t i, double* centre) {
  const double* const values = run->values + i % PEXP_LANES;
  int32_t e = A->start[i];
  const int32_t end = A->start[i + 1];
  *centre = 0;
  for (ptrdiff_t j = 0;; j++) {
    if (e < end && A->column[e] == i) *centre = A->value[e++];
    if (j == run->width) return e == end;
    const bool stored = e < end && A->column[e] == i + run->index[j];
    if ((stored ? A->value[e++] : 0) != values[j * PEXP_LANES]) return false;
  }
}

/* Adds a slice to an established stencil, if all but a few of its rows follow that. */
static bool continue_stencil(builder* b, int32_t row) {
  if (b->count == b->tile_first || rows_in_slice(b->A, row) < PEXP_LANES) return false;
  pexp_run* const run = &b->runs[b->count - 1];
  if (run->gathered || run->value_stride || run->slices < 2 ||
      !within_matrix(b->A, row, run->index, run->width))
    return false;
  int32_t strays = 0;
  for (int32_t lane = 0; lane < PEXP_LANES; lane++) {
    if (follows_stencil(b->A, run, row + lane, &b->diagonal[lane]) &&
        (run->diagonal_stride || b->diagonal[lane] == run->diagonal[lane]))
      continue;
    if (strays == PEXP_STRAYS_PER_SLICE) return false;
    b->stray[b->strays + strays++] = row + lane;
  }
  run->slices++;
  b->strays += strays;
  b->diagonal += run->diagonal_stride;
  return true;
}

static void start_run(builder* b, const pexp_run* slice) {
  pexp_run* const run = &b->runs[b->count++];
  const pexp_run* const twin = recall(b, slice);
  *run = *slice;
  if (twin) {
    run->index = twin->index;
    run->values = twin->values;
  } else {
    b->index += (ptrdiff_t)slice->width * (slice->gathered ? PEXP_LANES : 1);
    b->values += (ptrdiff_t)slice->width * PEXP_LANES;
    b->recent[b->remembered++ % MEMORY] = run;
  }
  if (twin && same_doubles(twin->diagonal, slice->diagonal, 1))
    run->diagonal = twin->diagonal;
  else
    b->diagonal += PEXP_LANES;
}

static bool reserve(pexp_sliced* S, builder* b, size_t entries) {
  const size_t slices = S->rows / PEXP_LANES + 1;
  b->runs = pexp_buffer_reserve(&S->run_storage, slices, sizeof *b->runs);
  b->index = pexp_buffer_reserve(&S->index_storage, entries, sizeof *b->index);
  b->diagonal =
      pexp_buffer_reserve(&S->value_storage, slices * PEXP_LANES + entries, sizeof(double));
  b->values = b->diagonal ? b->diagonal + slices * PEXP_LANES : NULL;
  b->stray =
      pexp_buffer_reserve(&S->stray_storage, slices * PEXP_STRAYS_PER_SLICE, sizeof *b->stray);
  /* A small matrix may come to vary at any time, and that should not allocate. */
  const size_t small = 1000;
  if (S->rows <= small &&
      !pexp_buffer_reserve(&S->slot_storage, 2 * pexp_csr_entries(b->A) + 1, sizeof(int32_t)))
    return false;
  return b->runs && b->stray && b->index && b->values &&
         pexp_buffer_reserve(&S->tile_storage, S->tiles + 1, sizeof(pexp_tile));
}

static size_t worst_case(const pexp_csr* A) {
  size_t entries = 0;
  for (int32_t row = 0; row < A->n; row += PEXP_LANES)
    entries += (size_t)width_limit(A, row) * PEXP_LANES;
  return entries;
}

static void count_entries(pexp_sliced* S, size_t runs) {
  S->entries = S->streamed = S->gathered = 0;
  for (const pexp_run* run = S->runs; run < S->runs + runs; run++) {
    const size_t rows = (size_t)run->slices * PEXP_LANES, off = rows * (size_t)run->width;
    S->entries += rows + off;
    S->streamed += (run->value_stride ? off : 0) + (run->diagonal_stride ? rows : 0);
    S->gathered += run->gathered ? off : 0;
  }
}

/* Slices from `row` on, a step apart, to the end of the tile. False if they pass `limit`. */
static bool add_slices(builder* b, int32_t row, const builder* first, size_t limit) {
  const int32_t end = (row / PEXP_TILE + 1) * PEXP_TILE;
  b->tile_first = b->count;
  for (; row < end && row < b->A->n; row += b->step) {
    const ptrdiff_t values = b->values - first->values, indices = b->index - first->index;
    if ((size_t)(values > indices ? values : indices) +
            (size_t)width_limit(b->A, row) * PEXP_LANES >
        limit)
      return false;
    if (continue_stencil(b, row)) continue;
    const pexp_run slice = draft_slice(b, row);
    if (!extend_run(b, &slice)) start_run(b, &slice);
  }
  return true;
}

/* False if memory is short, or if `entries` values are too few. */
static bool build_within(pexp_sliced* S, builder b, size_t entries) {
  if (!reserve(S, &b, entries)) return false;
  pexp_tile* const tile = S->tile_storage.data;
  const builder first = b;
  for (int32_t t = 0; t < (int32_t)S->tiles; t++) {
    tile[t] = (pexp_tile){(int32_t)b.count, b.strays};
    for (int32_t phase = 0; phase < b.step && phase < PEXP_TILE; phase += PEXP_LANES)
      if (!add_slices(&b, t * PEXP_TILE + phase, &first, entries)) return false;
  }
  tile[S->tiles] = (pexp_tile){(int32_t)b.count, b.strays};
  S->runs = b.runs;
  S->tile = tile;
  S->stray = b.stray;
  count_entries(S, b.count);
  return pexp_csr_select(b.A, b.stray, b.strays, &S->stray_rows);
}

/* A large constant stencil needs a sliver of the worst case, so that is tried first. */
static bool build_with_step(pexp_sliced* S, builder b) {
  const size_t sliver = 16384, held = S->index_storage.bytes / sizeof(int32_t);
  return build_within(S, b, held > sliver ? held : sliver) || build_within(S, b, worst_case(b.A));
}

/* Where species lie side by side and each moves alone, every offset is a multiple of their number.
 * The same species are then in the same lanes again after this many rows. */
static int32_t step_of_species(const pexp_csr* A) {
  int32_t species = 0, step = PEXP_LANES;
  for (int32_t i = 0; i < A->n && species != 1; i++)
    for (int32_t e = A->start[i]; e < A->start[i + 1]; e++)
      for (int32_t rest = abs(A->column[e] - i); rest;) {
        const int32_t next = species % rest;
        species = rest;
        rest = next;
      }
  while (species && species <= MOST_SPECIES && step % species) step += PEXP_LANES;
  return step;
}

/* What a product costs beyond its arithmetic, in entries that are read from memory. */
static size_t overhead(const pexp_sliced* S) {
  const size_t each_run = 64; /* measured on runs of one slice */
  return S->streamed + each_run * (size_t)S->tile[S->tiles].run;
}

bool pexp_sliced_build(pexp_sliced* S, const pexp_csr* A, bool varies) {
  const builder plain = {.A = A, .step = PEXP_LANES, .shares = !varies};
  builder by_species = plain;
  S->rows = (size_t)A->n;
  S->tiles = (S->rows + PEXP_TILE - 1) / PEXP_TILE;
  S->mapped = false;
  if (!build_with_step(S, plain)) return false;
  const size_t to_beat = overhead(S);
  if (to_beat > S->entries / 3) by_species.step = step_of_species(A);
  if (by_species.step > PEXP_LANES &&
      !(build_with_step(S, by_species) && (2 * overhead(S) < to_beat || build_with_step(S, plain))))
    return false;
  return !varies || pexp_sliced_map(S, A);
}

void pexp_sliced_free(pexp_sliced* S) {
  pexp_buffer_free(&S->run_storage);
  pexp_buffer_free(&S->tile_storage);
  pexp_buffer_free(&S->stray_storage);
  pexp_csr_free(&S->stray_rows);
  pexp_buffer_free(&S->index_storage);
  pexp_buffer_free(&S->value_storage);
  pexp_buffer_free(&S->slot_storage);
}
