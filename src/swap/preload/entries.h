/* This rank's entries of an output, with their error weights. A vector whose data is out of reach
 * gives three norms instead: each differs between two vectors by no more than some entry does. */
#ifndef PEXP_ENTRIES_H
#define PEXP_ENTRIES_H

#include "swap/preload/counters.h"

enum { PEXP_NORMS = 3 };

typedef struct {
  N_Vector y, weights; /* the second may be NULL */
  size_t count;
  bool from_norms;
  double norm[PEXP_NORMS], least_weight[PEXP_NORMS];
} pexp_entries;

/* The weights are those of `weighing`, unless that is NULL. False if there is nothing to close. */
bool pexp_open_entries(pexp_entries* entries, N_Vector y, const pexp_counters_of* weighing,
                       bool may_take_norms);
void pexp_close_entries(pexp_entries* entries);

typedef void (*pexp_array_fn)(void* data, const double* y, const double* weights, size_t n);
void pexp_visit_entries(const pexp_entries* entries, pexp_array_fn visit, void* data);

#endif
