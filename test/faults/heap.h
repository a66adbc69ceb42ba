/* Watches the heap of the whole process, SUNDIALS' use of it included. */
#ifndef HEAP_H
#define HEAP_H

/* Allocations so far, and those of them not yet freed. */
long heap_allocations(void);
long heap_blocks(void);

#endif
