/* A table as a list of terms. Stages count from 0 here, and two more rows follow them. */
#ifndef PEXP_TABLE_H
#define PEXP_TABLE_H

#include <complex.h>
#include <pexprk/pexptable.h>
#include <stdbool.h>

enum {
  PEXP_CHECK = PEXP_MAX_STAGES, /* the most stages, and so the last place for a scheme's check */
  PEXP_SOLUTION,
  PEXP_ERROR, /* in a table the embedded weights, and in a scheme the difference from them */
  PEXP_ROWS,
  PEXP_MAX_TERMS = 768
};

/* What rounding leaves of a weight that cancels. */
#define PEXP_NEGLIGIBLE 1e-12

/* weight * phi_k(c z), in the entry (row, column). */
typedef struct {
  int row, column, k;
  double c, weight;
} pexp_term;

typedef struct {
  int count;
  pexp_term at[PEXP_MAX_TERMS];
} pexp_terms;

struct PEXPTable_ {
  const char* name;
  int stages, order, embedded_order;
  bool rosenbrock;
  double estimate_factor; /* the factor on the error estimate */
  double c[PEXP_MAX_STAGES];
  pexp_terms terms;
};

/* Adds to the term that has the same place and function, if there is one. False if full. */
bool pexp_terms_add(pexp_terms* terms, pexp_term term);

/* The coefficients of theta^0, theta^1, ... of the polynomial that is 1 at nodes[member], 0 at the
 * other nodes, and has a root of the given multiplicity at 0. There are count + multiplicity. */
void pexp_lagrange(const double* nodes, int count, int member, int multiplicity, double* power);

/* Derivative d of x^0 to x^degree. */
void pexp_monomials(double x, int d, int degree, double* value);

/* The values at x of the Lagrange polynomials of these nodes. */
void pexp_lagrange_at(const double* nodes, int count, double x, double* l);

/* The index of a built-in table, or -1. */
int pexp_table_find(const char* name);
void pexp_table_load(struct PEXPTable_* table, int index);

/* Whether the weights have the classical quadrature order that the table states. */
bool pexp_table_consistent(const struct PEXPTable_* table);

#endif
