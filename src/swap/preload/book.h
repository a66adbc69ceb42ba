/* This process's part in a comparison: its ledger, and the files of the stock run's outputs. */
#ifndef PEXP_BOOK_H
#define PEXP_BOOK_H

#include "swap/preload/ledger.h"

#include <pthread.h>
#include <sys/types.h>

typedef enum { PEXP_NO_COMPARISON, PEXP_STOCK, PEXP_SWAPPED } pexp_pass_kind;

pexp_pass_kind pexp_pass(void);

typedef struct {
  pexp_ledger* ledger; /* a mapped file, so that it survives however the process ends */
  int samples, heads;  /* descriptors, or -1 */
  off_t size;          /* of the samples */
  void* watches;       /* a tree, by the address of the integrator */
  pthread_t first_thread;
} pexp_book;

/* Gives the book to one thread at a time. */
pexp_book* pexp_lock_book(void);
void pexp_unlock_book(void);

/* Gives a locked book its files, unless it has them. A child process starts with none. */
bool pexp_open_book(pexp_book* book);

#endif
