/* What is known of the Jacobian of a partition's fi from probing it, and the forms in which
 * that can serve a step. */
#ifndef PEXP_FOUND_H
#define PEXP_FOUND_H

#include "kernel/sliced.h"
#include "problem/found/ranks.h"
#include "problem/found/search.h"

/* Any of them is consistent with f, so a poor choice costs time and no accuracy. */
typedef enum {
  PEXP_AS_GIVEN,
  PEXP_WHOLE,    /* the Jacobian, of which each step refreshes the entries that vary */
  PEXP_CONSTANT, /* the constants, with the transport's share of the other entries, and the decay */
  PEXP_REACTIONS, /* the cells' blocks of f - T y */
  PEXP_SPLIT,     /* those, and the transport T as a second additive partition */
  PEXP_FORMS
} pexp_form;

typedef struct {
  bool known;       /* the matrices below hold something */
  bool approximate; /* the pattern is what the program named, and does not explain f */
  int repairs;
  long calls; /* of f, in searches */
  pexp_csr constants;
  size_t varying;
  pexp_cell_layout layout;
  /* These two share the pattern of the constants. Without cells, the second holds what the entries
   * that vary were at first. */
  pexp_csr jacobian, transport;
  double decay[PEXP_LARGEST_CELL]; /* of each species: the least that any cell had at first */
  double* source;                  /* of the transport */
  bool* failed;                    /* each row, in the last check */
  bool has_source;
  bool subtracts; /* quotients are of f less the constants' part, so that only the rest need colours
                   */
  pexp_colouring columns;
  pexp_sliced constant_part;
  pexp_buffer values;

  bool across_ranks; /* the layout and this are all that there is */
  pexp_sampled sampled;

  N_Vector work;

  pexp_form form;
  pexp_csr steady;   /* the operator of PEXP_CONSTANT, or T */
  pexp_sliced moves; /* T */
} pexp_found;

void pexp_found_forget(pexp_found* F);

/* Derives the rest from F->constants. Returns as the functions of pattern.h do. */
int pexp_found_analyse(pexp_found* F, pexp_prober* p);

/* Readies the matrices of a form. False if memory is short. */
bool pexp_found_adopt(pexp_found* F, pexp_form form);

/* The entries of F->jacobian that quotients refresh. */
static inline pexp_columns pexp_found_columns(const pexp_found* F) {
  return (pexp_columns){.pattern = &F->columns, .value = F->jacobian.value};
}

/* Where quotients have refreshed the constants too, gives them their exact values again. */
void pexp_found_level(const pexp_found* F);

/* The rates that a form must cope with, from F->jacobian as last refreshed. */
typedef struct {
  double whole, transport; /* bounds on the spectral radii of J and of T */
  double left_over;        /* and estimates for J less the operator of PEXP_CONSTANT */
  double between_cells;    /* entries */
} pexp_found_rates;

pexp_found_rates pexp_found_rates_of(pexp_found* F, bool first);

/* Whether F->jacobian explains the change of f in a random direction, as far as that matters over
 * the step q->h. `work` is two vectors. Returns as the functions of quotient.h do. */
int pexp_found_check(const pexp_found* F, const pexp_quotient* q, pexp_local_copies* copies,
                     const N_Vector* work, bool* holds);

#endif
