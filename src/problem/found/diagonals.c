/* If the offsets d = j - i are distinct modulo m, then m calls show every entry: call c moves the
 * columns j = c (mod m), and a row i that changes has its entry at the offset d = c - i (mod m). */
#include "message.h"
#include "problem/found/pattern.h"

#include <math.h>
#include <string.h>

enum {
  LEAST_QUIET = 5, /* samples in a row that show nothing new */
  MOST_SAMPLES = 120,
  MOST_MODULUS = 400,
  LONGEST_COLUMN = 250, /* beyond it, or half of the rows, f is not local */
  WORD = 64
};

void pexp_suspect(pexp_suspects* s, size_t row, size_t column) {
  if (!s->stride) s->stride = 1;
  if (s->count++ % s->stride) return;
  if (s->kept == PEXP_MOST_SUSPECTS) {
    s->kept /= 2;
    s->stride *= 2;
    for (ptrdiff_t k = 0; k < s->kept; k++) {
      s->row[k] = s->row[2 * k];
      s->column[k] = s->column[2 * k];
    }
  }
  s->row[s->kept] = row;
  s->column[s->kept++] = column;
}

/* False if the set is full. */
static bool insert(pexp_offsets* o, int32_t offset) {
  int place = 0;
  while (place < o->count && o->offset[place] < offset) place++;
  if (place < o->count && o->offset[place] == offset) return true;
  if (o->count == PEXP_MOST_OFFSETS) return false;
  memmove(o->offset + place + 1, o->offset + place, (size_t)(o->count++ - place) * sizeof offset);
  o->offset[place] = offset;
  return true;
}

/* An offset's opposite is likely to occur too, at the other edge. *furthest is the changed row that
 * lies furthest from the column. */
static int sample(pexp_prober* p, size_t j, pexp_offsets* o, size_t* furthest) {
  size_t changed = 0, distance = 0;
  bool fits = true;
  PEXP_TRY(pexp_prober_nudge(p, j));
  for (size_t i = 0; i < p->n; i++) changed += pexp_prober_changed(p, i);
  if (changed > LONGEST_COLUMN || 2 * changed > p->n) return PEXP_SEARCH_NONLOCAL;
  o->samples++;
  o->fastest = fmax(o->fastest, fabs((p->result[j] - p->base_value[j]) / p->step[j]));
  o->entries_seen += changed;
  for (size_t i = 0; changed; i++) {
    if (!pexp_prober_changed(p, i)) continue;
    changed--;
    fits &= insert(o, (int32_t)j - (int32_t)i) && insert(o, (int32_t)i - (int32_t)j);
    if ((i > j ? i - j : j - i) <= distance) continue;
    distance = i > j ? i - j : j - i;
    *furthest = i;
  }
  return fits ? 0 : PEXP_SEARCH_IRREGULAR;
}

/* The two ends show what wraps around. A row that every sample changes is an integral. */
int pexp_sample_offsets(pexp_prober* p, pexp_offsets* o) {
  size_t dense_row = p->n;
  int quiet = 0, repeats = 0;
  insert(o, 0);
  for (size_t k = 0; k < MOST_SAMPLES && (quiet < LEAST_QUIET || quiet < o->count / 2); k++) {
    const int before = o->count;
    const size_t j = k < 2 ? k * (p->n - 1) : (size_t)(pexp_scatter(k, 1) * (double)p->n);
    size_t furthest = p->n;
    PEXP_TRY(sample(p, j, o, &furthest));
    repeats = dense_row < p->n && pexp_prober_changed(p, dense_row) ? repeats + 1 : 0;
    if (repeats > LEAST_QUIET) return PEXP_SEARCH_NONLOCAL;
    if (!repeats) dense_row = furthest;
    quiet = o->count == before ? quiet + 1 : 0;
  }
  return 0;
}

int pexp_follow_suspects(pexp_prober* p, const pexp_suspects* s, pexp_offsets* o) {
  const int before = o->count;
  size_t unused = 0;
  for (int k = 0; k < s->kept; k++) {
    PEXP_TRY(sample(p, s->row[k], o, &unused));
    if (s->column[k] != s->row[k]) PEXP_TRY(sample(p, s->column[k], o, &unused));
  }
  return o->count > before ? 0 : PEXP_SEARCH_IRREGULAR;
}

/* which[r] is the number of the offset with that residue, or -1. */
static bool are_distinct(const pexp_offsets* o, int modulus, int* which) {
  for (int r = 0; r < modulus; r++) which[r] = -1;
  for (int k = 0; k < o->count; k++) {
    const int r = (o->offset[k] % modulus + modulus) % modulus;
    if (which[r] >= 0) return false;
    which[r] = k;
  }
  return true;
}

int pexp_sweep_calls(const pexp_offsets* o) {
  int which[MOST_MODULUS];
  for (int modulus = o->count; modulus <= MOST_MODULUS; modulus++)
    if (are_distinct(o, modulus, which)) return modulus;
  return 0;
}

/* Each row has a bit for each offset. */
typedef struct {
  const pexp_offsets* o;
  int modulus, which[MOST_MODULUS];
  size_t words, entries;
  uint64_t* bits;
} sweep;

static void note_change(sweep* w, size_t n, size_t i, int residue, pexp_suspects* s) {
  const int k = w->which[residue];
  const size_t j = k < 0 ? n : i + (size_t)w->o->offset[k];
  if (j < n) {
    w->bits[i * w->words + (size_t)k / WORD] |= UINT64_C(1) << k % WORD;
    w->entries++;
    return;
  }
  const size_t nearest = i + (size_t)(2 * residue < w->modulus ? residue : residue - w->modulus);
  pexp_suspect(s, i, nearest < n ? nearest : i);
}

static int move_class(pexp_prober* p, sweep* w, int c, pexp_suspects* s) {
  const size_t n = p->n, m = (size_t)w->modulus;
  for (size_t j = (size_t)c; j < n; j += m) p->point[j] += p->step[j];
  const int flag = pexp_prober_call(p);
  for (size_t j = (size_t)c; j < n; j += m) p->point[j] = p->base[j];
  PEXP_TRY(flag);
  const double *const result = p->result, *const before = p->base_value;
  int residue = c;
  for (size_t i = 0; i < n; i++, residue = residue ? residue - 1 : w->modulus - 1)
    if (result[i] != before[i]) note_change(w, n, i, residue, s);
  return 0;
}

/* The diagonal is always there. */
static bool list_entries(const sweep* w, size_t n, pexp_csr* pattern) {
  const size_t centre = (size_t)w->which[0];
  int32_t e = 0;
  if (!pexp_csr_reserve(pattern, n, w->entries + n)) return false;
  for (size_t i = 0; i < n; i++) {
    uint64_t* const bits = w->bits + i * w->words;
    bits[centre / WORD] |= UINT64_C(1) << centre % WORD;
    pattern->start[i] = e;
    for (int k = 0; k < w->o->count; k++)
      if (bits[k / WORD] >> k % WORD & 1) pattern->column[e++] = (int32_t)i + w->o->offset[k];
  }
  pattern->start[n] = e;
  return true;
}

int pexp_sweep_diagonals(pexp_prober* p, const pexp_offsets* o, pexp_csr* pattern,
                         pexp_suspects* s) {
  sweep w = {o, pexp_sweep_calls(o), .words = ((size_t)o->count + WORD - 1) / WORD};
  pexp_buffer storage = {0};
  if (!w.modulus) return PEXP_SEARCH_IRREGULAR;
  w.bits = pexp_buffer_reserve(&storage, p->n * w.words, sizeof *w.bits);
  if (!w.bits) return PEXP_SEARCH_NO_MEMORY;
  memset(w.bits, 0, p->n * w.words * sizeof *w.bits);
  are_distinct(o, w.modulus, w.which);
  int flag = 0;
  for (int c = 0; c < w.modulus && !flag; c++) flag = move_class(p, &w, c, s);
  if (!flag && !list_entries(&w, p->n, pattern)) flag = PEXP_SEARCH_NO_MEMORY;
  pexp_buffer_free(&storage);
  return flag;
}
