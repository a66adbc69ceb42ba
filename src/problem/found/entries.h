/* The values on a candidate pattern, and which of them do not depend on the state. Functions return
 * as those of pattern.h do. */
#ifndef PEXP_ENTRIES_H
#define PEXP_ENTRIES_H

#include "problem/found/pattern.h"

#include <math.h>

/* Cells are not looked for in a matrix with a longer row. */
enum { PEXP_LONGEST_ROW = 256 };

/* A matrix of constants marks the entries that vary with NaN. */
static inline bool pexp_varies(double constant) { return isnan(constant); }

/* Turns the pattern A into a matrix of constants, and checks it in random directions. Rows that it
 * does not explain go to `s`. Unless `keeps_zeros`, entries that prove to be 0 are dropped. The
 * prober's base is left near the state. */
int pexp_measure_entries(pexp_prober* p, bool keeps_zeros, pexp_csr* A, pexp_suspects* s);

#endif
