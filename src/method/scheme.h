/* A table as the stepper wants it: by columns, in a basis that makes them cheap, with an error
 * estimate and dense output. scheme.c has the formulas.
 *
 * Column 0 is f(u), column j is E_j, and column PEXP_RATE is h df/dt for a Rosenbrock method. */
#ifndef PEXP_SCHEME_H
#define PEXP_SCHEME_H

#include "method/table.h"

enum { PEXP_RATE = PEXP_CHECK + 1, PEXP_COLUMNS, PEXP_MAX_COLUMN_TERMS = 128 };

/* Fractions of a step, which ascend from 0 to 1. */
enum { PEXP_MOST_NODES = 7 };
typedef struct {
  int count;
  double c[PEXP_MOST_NODES];
} pexp_nodes;

typedef struct {
  struct PEXPTable_ table;
  int stages;           /* with the check stage, if there is one */
  bool checks_end;      /* that stage is the new solution, whose f the next step needs anyway */
  bool second_estimate; /* the check stands beside embedded weights, and has a norm of its own */
  bool is_raised;       /* the embedded estimate is two orders short, and is to gain one */
  int estimate_order;   /* 0 if the table allows no estimate */
  double c[PEXP_ROWS];
  pexp_nodes watched;     /* where the solution or its estimate sees f */
  int middle;             /* the stage nearest to the middle of the step, or 0 if none is near */
  bool has_images;        /* every term has k > 0 and c != 0, as images.h needs */
  int base[PEXP_ROWS];    /* the stage that a row is a difference from, or 0 */
  bool solution_is_error; /* its terms are those of the error row, over the table's estimate factor
                           */
  double prediction[PEXP_COLUMNS][PEXP_COLUMNS]; /* D_j = E_j + sum of prediction[j][l] E_l */
  pexp_terms terms;                              /* sorted by column, then by row */
  int column_start[PEXP_COLUMNS + 1];
  /* The dense output is h times the sum of theta^k phi_k(theta h L) dense[k][j] E_j. */
  int dense_kmax;
  double dense[PEXP_MAX_TABLE_PHI + 1][PEXP_COLUMNS];
} pexp_scheme;

/* Fills in the rest from scheme->table. False if that has too many terms. */
bool pexp_scheme_compile(pexp_scheme* scheme);

#endif
