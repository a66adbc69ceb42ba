/* Splits a range among threads. The split depends on the thread count alone, so runs repeat. */
#ifndef PEXP_THREADS_H
#define PEXP_THREADS_H

#include <stddef.h>

enum { PEXP_MAX_THREADS = 256 };

typedef struct {
  int number;
  size_t first, last;
} pexp_part;

typedef void (*pexp_part_fn)(const void* data, pexp_part part);

/* How many of `threads` a loop over n doubles can keep busy. */
int pexp_useful_threads(int threads, size_t n);

/* Runs fn on `parts` pieces of [0, n) at once. Pieces begin at multiples of `grain`. */
void pexp_in_parts(int parts, size_t n, size_t grain, pexp_part_fn fn, const void* data);

#endif
