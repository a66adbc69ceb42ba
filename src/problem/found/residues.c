/* For a prime m, m calls show the residues modulo m of every row's columns. The residues for three
 * primes leave few candidates, by the Chinese remainder theorem, and each further prime strikes out
 * most of the false ones. So the calls grow with the logarithm of the size, whatever the numbering.
 * On a mesh j is in row i only if i is in row j, and then each prime strikes twice. A small system
 * takes one call for each column. */
#include "kernel/bits.h"
#include "message.h"
#include "problem/found/pattern.h"

#include <math.h>
#include <string.h>

enum {
  PRIMES = 10,
  JOINED = 3, /* by the theorem */
  FEW_COLUMNS = 250,
  MOST_RESIDUES = 36, /* of a row, beyond which it counts as dense */
  MOST_CANDIDATES = 256,
  BATCH = MOST_RESIDUES * MOST_RESIDUES /* of candidates that are tried together */
};

static const unsigned prime[PRIMES] = {61, 59, 53, 47, 43, 41, 37, 31, 29, 23};
static const double few_false = 1; /* candidates in a row, on average */
/* The odds that an entry without a mirror hides behind the others of its row. It would then fail
 * the check of entries.h, and the search with it. */
static const double few_hidden = 1e-3;

double pexp_residue_calls(size_t n) {
  const double usual = 250;
  return n <= FEW_COLUMNS ? (double)n : usual;
}

typedef struct {
  size_t n;
  int primes;
  uint64_t* seen; /* for each row and prime, a bit for each residue */
  double* odds;   /* for each row, that a column passes by chance */
  double left;    /* their sum, which is the false candidates in a row; infinite if one is dense */
  double lone;    /* the part of the rows that have at most one entry, as at a fixed boundary */
  bool mirrored;  /* a column is kept only if its own row may hold the mirror, or is lone */
} sieve;

static int list_bits(uint64_t bits, const uint32_t* meaning, uint32_t* list) {
  int count = 0;
  for (; bits; bits &= bits - 1) list[count++] = meaning[pexp_lowest_bit(bits)];
  return count;
}

static int sweep_prime(pexp_prober* p, sieve* s, uint64_t* seen) {
  const size_t m = prime[s->primes];
  memset(seen, 0, s->n * sizeof *seen);
  for (size_t c = 0; c < m; c++) {
    for (size_t j = c; j < s->n; j += m) p->point[j] += p->step[j];
    const int flag = pexp_prober_call(p);
    for (size_t j = c; j < s->n; j += m) p->point[j] = p->base[j];
    PEXP_TRY(flag);
    const double *const result = p->result, *const before = p->base_value;
    for (size_t i = 0, n = s->n; i < n; i++)
      seen[i] |= result[i] != before[i] ? UINT64_C(1) << c : 0;
  }
  return 0;
}

static void update_odds(sieve* s, const uint64_t* seen) {
  s->left = s->lone = 0;
  for (size_t i = 0; i < s->n; i++) {
    int count = 0;
    for (uint64_t bits = seen[i]; bits; bits &= bits - 1) count++;
    s->odds[i] = (s->primes ? s->odds[i] : 1) * count / prime[s->primes];
    s->left += count > MOST_RESIDUES ? INFINITY : s->odds[i];
    s->lone += count <= 1;
  }
  s->lone /= (double)s->n;
  s->primes++;
}

enum { MASK_BITS = 64 }; /* which bounds the primes */

/* part[k][r] is r modulo prime k, and 0 modulo the other two. */
typedef struct {
  uint32_t modulus, part[JOINED][MASK_BITS];
} remainders;

static void solve_remainders(remainders* t) {
  t->modulus = prime[0] * prime[1] * prime[2];
  for (int k = 0; k < JOINED; k++)
    for (uint32_t x = 0; x < t->modulus; x += t->modulus / prime[k]) t->part[k][x % prime[k]] = x;
}

static inline uint32_t sum_modulo(uint32_t a, uint32_t b, uint32_t modulus) {
  return a + b - (a + b < modulus ? 0 : modulus);
}

/* A row's candidates for one test: they are in the matrix; or the row has seen them modulo prime k;
 * or their own rows have seen it. No branch depends on a column, since none could be foreseen. */
static int keep_inside(const sieve* s, const uint32_t* joined, int count, uint32_t shift,
                       uint32_t* column) {
  int kept = 0;
  for (int c = 0; c < count; c++) {
    column[kept] = joined[c] + shift;
    kept += joined[c] + shift < s->n;
  }
  return kept;
}

static int keep_seen(const sieve* s, int k, size_t i, uint32_t* column, int count) {
  const uint64_t seen = s->seen[(size_t)k * s->n + i];
  const uint32_t m = prime[k];
  int kept = 0;
  for (int c = 0; c < count; c++) {
    const uint32_t j = column[kept] = column[c];
    kept += (int)(seen >> j % m & 1);
  }
  return kept;
}

static int keep_mirrored(const sieve* s, int k, size_t i, uint32_t* column, int count) {
  const uint64_t* const seen = s->seen + (size_t)k * s->n;
  const uint64_t own = UINT64_C(1) << (uint32_t)i % prime[k];
  uint64_t bits[BATCH];
  int kept = 0;
  for (int c = 0; c < count; c++) bits[c] = seen[column[c]]; /* so that the cache misses overlap */
  for (int c = 0; c < count; c++) {
    column[kept] = column[c];
    kept += ((bits[c] & own) != 0) | ((bits[c] & (bits[c] - 1)) == 0);
  }
  return kept;
}

/* Whether these columns account for all that row i has seen. */
static bool explain(const sieve* s, size_t i, const int32_t* column, int count) {
  for (int k = 0; k < s->primes; k++) {
    uint64_t bits = s->seen[(size_t)k * s->n + i];
    for (int c = 0; c < count; c++) bits &= ~(UINT64_C(1) << (uint32_t)column[c] % prime[k]);
    if (bits) return false;
  }
  return true;
}

/* Keeps them ascending. */
static int add_candidate(int32_t* column, int count, size_t j) {
  int place = count;
  if (count == MOST_CANDIDATES) return count;
  for (; place > 0 && column[place - 1] > (int32_t)j; place--) column[place] = column[place - 1];
  column[place] = (int32_t)j;
  return count + 1;
}

/* Adds those of the columns `joined` + shift that pass. */
static int add_survivors(const sieve* s, size_t i, const uint32_t* joined, int tries,
                         uint32_t shift, int32_t* column, int count) {
  uint32_t left[BATCH];
  int kept = keep_inside(s, joined, tries, shift, left);
  for (int k = JOINED; k < s->primes; k++) kept = keep_seen(s, k, i, left, kept);
  for (int k = 0; k < s->primes && s->mirrored; k++) kept = keep_mirrored(s, k, i, left, kept);
  for (int c = 0; c < kept; c++)
    if (left[c] != i) count = add_candidate(column, count, left[c]);
  return count;
}

static int decode_row(const sieve* s, const remainders* t, size_t i, int32_t* column) {
  uint32_t part[JOINED][MASK_BITS], joined[BATCH];
  int parts[JOINED], tries = 0, count = add_candidate(column, 0, i);
  for (int k = 0; k < JOINED; k++)
    parts[k] = list_bits(s->seen[(size_t)k * s->n + i], t->part[k], part[k]);
  for (int a = 0; a < parts[0] && count < MOST_CANDIDATES; a++) {
    for (int b = 0; b < parts[1]; b++) {
      const uint32_t pair = sum_modulo(part[0][a], part[1][b], t->modulus);
      for (int c = 0; c < parts[2]; c++)
        joined[tries + c] = sum_modulo(pair, part[2][c], t->modulus);
      tries += parts[2];
    }
    if (a + 1 < parts[0] && tries + parts[1] * parts[2] <= BATCH) continue;
    for (uint32_t shift = 0; shift < s->n; shift += t->modulus)
      count = add_survivors(s, i, joined, tries, shift, column, count);
    tries = 0;
  }
  return count;
}

/* Rows are written to room that doubles. */
static bool append_row(pexp_csr* A, size_t* room, size_t i, const int32_t* column, int count) {
  const size_t used = (size_t)A->start[i];
  if (used + (size_t)count > *room) {
    pexp_csr larger = {0};
    if (!pexp_csr_reserve(&larger, (size_t)A->n, *room = 2 * *room + MOST_CANDIDATES)) return false;
    memcpy(larger.start, A->start, (i + 1) * sizeof *A->start);
    memcpy(larger.column, A->column, used * sizeof *A->column);
    pexp_csr_free(A);
    *A = larger;
  }
  memcpy(A->column + used, column, (size_t)count * sizeof *column);
  A->start[i + 1] = A->start[i] + count;
  return true;
}

static int decode(const sieve* s, pexp_csr* pattern) {
  const size_t usual_row = 8;
  size_t room = usual_row * s->n;
  remainders t;
  solve_remainders(&t);
  if (!pexp_csr_reserve(pattern, s->n, room)) return PEXP_SEARCH_NO_MEMORY;
  pattern->start[0] = 0;
  for (size_t i = 0; i < s->n; i++) {
    int32_t column[MOST_CANDIDATES];
    const int count = decode_row(s, &t, i, column);
    if (count == MOST_CANDIDATES || (s->mirrored && !explain(s, i, column, count)))
      return PEXP_SEARCH_IRREGULAR;
    if (!append_row(pattern, &room, i, column, count)) return PEXP_SEARCH_NO_MEMORY;
  }
  return 0;
}

static bool mirrors_would_settle(const sieve* s) {
  const double odds = s->left / (double)s->n;
  return odds <= few_hidden && s->left * (odds + s->lone) <= few_false;
}

static int sift(pexp_prober* p, sieve* s, pexp_csr* pattern) {
  for (s->mirrored = true; s->primes < PRIMES;) {
    uint64_t* const seen = s->seen + (size_t)s->primes * s->n;
    PEXP_TRY(sweep_prime(p, s, seen));
    update_odds(s, seen);
    if (isinf(s->left)) return PEXP_SEARCH_NONLOCAL;
    if (s->primes < JOINED) continue;
    if (s->left <= few_false) break;
    if (!s->mirrored || !mirrors_would_settle(s)) continue;
    const int outcome = decode(s, pattern);
    if (outcome != PEXP_SEARCH_IRREGULAR) return outcome;
    s->mirrored = false;
  }
  s->mirrored = false;
  return decode(s, pattern);
}

static int sweep_columns(pexp_prober* p, pexp_csr* columns, pexp_csr* pattern) {
  int32_t e = 0;
  if (!pexp_csr_reserve(columns, p->n, p->n * p->n)) return PEXP_SEARCH_NO_MEMORY;
  for (size_t j = 0; j < p->n; j++) {
    PEXP_TRY(pexp_prober_nudge(p, j));
    columns->start[j] = e;
    for (size_t i = 0; i < p->n; i++) {
      columns->column[e] = (int32_t)i;
      columns->value[e] = 0;
      e += i == j || pexp_prober_changed(p, i);
    }
  }
  columns->start[p->n] = e;
  return pexp_csr_transpose(columns, pattern) ? 0 : PEXP_SEARCH_NO_MEMORY;
}

int pexp_sweep_residues(pexp_prober* p, pexp_csr* pattern) {
  pexp_csr room = {0};
  int flag = PEXP_SEARCH_NO_MEMORY;
  if (p->n <= FEW_COLUMNS) {
    flag = sweep_columns(p, &room, pattern);
  } else if (pexp_buffer_reserve(&room.storage, (PRIMES + 1) * p->n, sizeof(uint64_t))) {
    sieve s = {p->n, .seen = (uint64_t*)room.storage.data + p->n, .odds = room.storage.data};
    flag = sift(p, &s, pattern);
  }
  pexp_csr_free(&room);
  return flag;
}
