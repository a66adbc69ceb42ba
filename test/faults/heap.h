/* Watches the heap of the whole process, SUNDIALS' use of it included. */
#ifndef HEAP_H
#define HEAP_H

#include <stdbool.h>

/* Allocations so far, and those of them not yet freed. */
long heap_allocations(void);
long heap_blocks(void);

/* From now on a block fails if it would let the heap grow by more than that many bytes. Those below
 * a page never do, since SUNDIALS' constructors crash without them. False under AddressSanitizer,
 * which has no such limit. */
bool heap_limit_growth(double bytes);
double heap_peak_growth(void);

#endif
