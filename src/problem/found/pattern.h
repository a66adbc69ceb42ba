/* Candidates for the pattern of a Jacobian, from which entries of f change when some of y do. They
 * may hold too much, and a candidate that lacks entries is shown up by entries.h.
 *
 * Functions return a negative value if f failed for good, or else a pexp_search_outcome. */
#ifndef PEXP_PATTERN_H
#define PEXP_PATTERN_H

#include "problem/found/prober.h"

typedef enum {
  PEXP_SEARCH_GOES_ON,
  PEXP_SEARCH_REFUSED, /* as the prober says it */
  PEXP_SEARCH_NONLOCAL,
  PEXP_SEARCH_NOISY,
  PEXP_SEARCH_IRREGULAR, /* for this way of searching */
  PEXP_SEARCH_NO_CELLS,
  PEXP_SEARCH_TOO_DEAR,
  PEXP_SEARCH_NO_MEMORY
} pexp_search_outcome;

/* Rows that a candidate does not explain: an even sample of them, each with a column to try. */
enum { PEXP_MOST_SUSPECTS = 12 };
typedef struct {
  size_t count, stride; /* of all, and between those that are kept */
  int kept;
  size_t row[PEXP_MOST_SUSPECTS], column[PEXP_MOST_SUSPECTS];
} pexp_suspects;

void pexp_suspect(pexp_suspects* s, size_t row, size_t column);

/* --- diagonals.c: on a grid, a few values of column - row hold every entry --- */

enum { PEXP_MOST_OFFSETS = 192 };
typedef struct {
  int count;
  int32_t offset[PEXP_MOST_OFFSETS]; /* ascending */
  int samples;
  size_t entries_seen; /* in those columns */
  double fastest;      /* the largest of their diagonal entries */
} pexp_offsets;

/* Finds offsets from single columns, until further ones show nothing new. */
int pexp_sample_offsets(pexp_prober* p, pexp_offsets* o);

/* Adds those of the suspects' columns. IRREGULAR if none is new. */
int pexp_follow_suspects(pexp_prober* p, const pexp_suspects* s, pexp_offsets* o);

/* The calls that a sweep takes, or 0 if they would be too many. */
int pexp_sweep_calls(const pexp_offsets* o);

/* Finds which entries of those diagonals are there. */
int pexp_sweep_diagonals(pexp_prober* p, const pexp_offsets* o, pexp_csr* pattern,
                         pexp_suspects* s);

/* --- residues.c: any pattern with short rows --- */

/* About the calls that it takes. */
double pexp_residue_calls(size_t n);

int pexp_sweep_residues(pexp_prober* p, pexp_csr* pattern);

#endif
