/* Lists of terms, and the Lagrange polynomials from which tables and schemes get theirs. */
#include "method/table.h"

#include <math.h>
#include <string.h>

bool pexp_terms_add(pexp_terms* terms, pexp_term term) {
  for (pexp_term* t = terms->at + terms->count; t-- > terms->at;) {
    if (t->row != term.row || t->column != term.column || t->k != term.k || t->c != term.c)
      continue;
    const double sum = t->weight + term.weight;
    t->weight = fabs(sum) < PEXP_NEGLIGIBLE * fabs(term.weight) ? 0 : sum;
    return true;
  }
  if (terms->count == PEXP_MAX_TERMS) return false;
  terms->at[terms->count++] = term;
  return true;
}

void pexp_lagrange(const double* nodes, int count, int member, int multiplicity, double* power) {
  memset(power, 0, (size_t)(count + multiplicity) * sizeof *power);
  power[multiplicity] = pow(nodes[member], -multiplicity);
  for (int other = 0; other < count; other++) {
    if (other == member) continue;
    for (int d = count + multiplicity - 1; d > 0; d--)
      power[d] = (power[d - 1] - nodes[other] * power[d]) / (nodes[member] - nodes[other]);
    power[0] *= -nodes[other] / (nodes[member] - nodes[other]);
  }
}

void pexp_lagrange_at(const double* nodes, int count, double x, double* l) {
  for (int i = 0; i < count; i++) {
    l[i] = 1;
    for (int j = 0; j < count; j++)
      if (j != i) l[i] *= (x - nodes[j]) / (nodes[i] - nodes[j]);
  }
}

void pexp_monomials(double x, int d, int degree, double* value) {
  double power = 1;
  for (int n = 0; n <= degree; n++) {
    value[n] = n < d ? 0 : power;
    for (int i = 0; i < d && n >= d; i++) value[n] *= n - i;
    if (n >= d) power *= x;
  }
}
