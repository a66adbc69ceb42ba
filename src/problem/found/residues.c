/* For a prime m, m calls show the residues modulo m of every row's columns. The residues for three
 * primes leave few candidates, by the Chinese remainder theorem, and each further prime strikes out
 * most of the false ones. So the calls grow with the logarithm of the size, whatever the numbering.
 * A small system takes one call for each column. */
#include "message.h"
#include "problem/found/pattern.h"

#include <math.h>
#include <string.h>

enum {
  PRIMES = 10,
  JOINED = 3, /* by the theorem */
  FEW_COLUMNS = 250,
  MOST_RESIDUES = 36, /* of a row, beyond which it counts as dense */
  MOST_CANDIDATES = 256
};

static const unsigned prime[PRIMES] = {61, 59, 53, 47, 43, 41, 37, 31, 29, 23};
static const double few_false = 1; /* candidates in a row, on average */

double pexp_residue_calls(size_t n) {
  const double usual = 300;
  return n <= FEW_COLUMNS ? (double)n : usual;
}

typedef struct {
  size_t n;
  int primes;
  uint64_t* seen; /* for each row and prime, a bit for each residue */
  double* odds;   /* for each row, that a column passes by chance */
} sieve;

static int list_bits(uint64_t bits, unsigned* list) {
  int count = 0;
  for (unsigned r = 0; bits; r++, bits >>= 1) {
    list[count] = r;
    count += (int)(bits & 1);
  }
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

/* Gives the false candidates that are left in a row, or infinity if one is dense. */
static double update_odds(sieve* s, const uint64_t* seen) {
  double sum = 0;
  for (size_t i = 0; i < s->n; i++) {
    int count = 0;
    for (uint64_t bits = seen[i]; bits; bits &= bits - 1) count++;
    if (count > MOST_RESIDUES) return INFINITY;
    sum += s->odds[i] = (s->primes ? s->odds[i] : 1) * count / prime[s->primes];
  }
  s->primes++;
  return sum;
}

enum { MASK_BITS = 64 }; /* which bounds the primes */

/* part[k][r] is r modulo prime k, and 0 modulo the other two. */
typedef struct {
  size_t modulus, part[JOINED][MASK_BITS];
} remainders;

static void solve_remainders(remainders* t) {
  t->modulus = (size_t)prime[0] * prime[1] * prime[2];
  for (int k = 0; k < JOINED; k++)
    for (size_t x = 0; x < t->modulus; x += t->modulus / prime[k]) t->part[k][x % prime[k]] = x;
}

static bool passes(const sieve* s, size_t i, unsigned j) {
  for (int k = JOINED; k < s->primes; k++)
    if (!(s->seen[(size_t)k * s->n + i] >> j % prime[k] & 1)) return false;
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

static int decode_row(const sieve* s, const remainders* t, size_t i, int32_t* column) {
  unsigned r[JOINED][MASK_BITS];
  int residues[JOINED], count = add_candidate(column, 0, i);
  for (int k = 0; k < JOINED; k++) residues[k] = list_bits(s->seen[(size_t)k * s->n + i], r[k]);
  for (int a = 0; a < residues[0]; a++)
    for (int b = 0; b < residues[1]; b++) {
      const size_t pair = (t->part[0][r[0][a]] + t->part[1][r[1][b]]) % t->modulus;
      for (int c = 0; c < residues[2]; c++) {
        const size_t sum = pair + t->part[2][r[2][c]];
        for (size_t j = sum < t->modulus ? sum : sum - t->modulus; j < s->n; j += t->modulus)
          if (j != i && passes(s, i, (unsigned)j)) count = add_candidate(column, count, j);
      }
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
    if (count == MOST_CANDIDATES) return PEXP_SEARCH_IRREGULAR;
    if (!append_row(pattern, &room, i, column, count)) return PEXP_SEARCH_NO_MEMORY;
  }
  return 0;
}

static int sift(pexp_prober* p, sieve* s, pexp_csr* pattern) {
  for (double left = INFINITY; s->primes < JOINED || (left > few_false && s->primes < PRIMES);) {
    uint64_t* const seen = s->seen + (size_t)s->primes * s->n;
    PEXP_TRY(sweep_prime(p, s, seen));
    left = update_odds(s, seen);
    if (isinf(left)) return PEXP_SEARCH_NONLOCAL;
  }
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
    sieve s = {p->n, 0, (uint64_t*)room.storage.data + p->n, room.storage.data};
    flag = sift(p, &s, pattern);
  }
  pexp_csr_free(&room);
  return flag;
}
