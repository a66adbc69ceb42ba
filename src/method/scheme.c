/* The weights b_j = sum of w_jk phi_k integrate exactly the forcing polynomial
 *
 *   P(theta) = f + sum_j D_j sum_k w_jk theta^(k-1) / (k-1)!,
 *
 * since h theta^k phi_k(theta h L) is the response to theta^(k-1) / (k-1)! (Hochbruck and
 * Ostermann, "Exponential integrators", 2010). The dense output and the estimate of the defect
 * follow from P.
 *
 * Two changes of basis make the products cheap, and leave the method as it is:
 *
 * - Column j is E_j = D_j - sum_{l < j} prediction_jl E_l: D_j less its polynomial extrapolation
 * from earlier stages. Each E_j is a power of h smaller than the one before, and a small vector
 * needs few products for an absolute tolerance.
 * - A row at the node of an earlier stage holds Z_i - Z_base, in which the large columns cancel. */
#include "method/scheme.h"

#include "small/phi.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Candidates for the check's node are multiples of 1 / CANDIDATES; of those that tie, the last
 * wins. */
enum { CANDIDATES = 20 };
static const double tie = 0.99;
/* Nodes any closer, or a last weight any smaller, would make a prediction ill-conditioned. */
static const double least_separation = 0.04, least_own_weight = 0.01;

/* The weight of D_j in the forcing polynomial that the weights b imply, at theta. */
static double forcing_weight(const struct PEXPTable_* table, int j, double theta) {
  double sum = 0;
  for (const pexp_term* t = table->terms.at; t < table->terms.at + table->terms.count; t++)
    if (t->row == PEXP_SOLUTION && t->column == j)
      sum += t->weight * pow(theta, t->k - 1) * pexp_inverse_factorial(t->k - 1);
  return sum;
}

static int forcing_degree(const struct PEXPTable_* table) {
  int degree = table->rosenbrock ? 1 : 0;
  for (const pexp_term* t = table->terms.at; t < table->terms.at + table->terms.count; t++)
    if (t->row == PEXP_SOLUTION && t->k - 1 > degree) degree = t->k - 1;
  return degree;
}

static bool sees_the_end(const struct PEXPTable_* table) {
  for (const pexp_term* t = table->terms.at; t < table->terms.at + table->terms.count; t++)
    if (t->row == PEXP_SOLUTION && table->c[t->column] == 1) return true;
  return false;
}

/* Where the forcing polynomial misses the next power of theta most, and so is at no node. */
static double worst_node(const struct PEXPTable_* table) {
  const int power = forcing_degree(table) + 1;
  double worst = 0, node = 1;
  for (int i = 1; i < CANDIDATES; i++) {
    const double theta = (double)i / CANDIDATES;
    double miss = pow(theta, power);
    for (int j = 1; j < table->stages; j++)
      miss -= forcing_weight(table, j, theta) * pow(table->c[j], power);
    if (fabs(miss) < tie * worst) continue;
    worst = fabs(miss);
    node = theta;
  }
  return node;
}

/* A check stage samples the defect of the dense output: D there, less the forcing polynomial. It
 * sees what stages that share a node cannot, and at the end of the step it sees a jump in f that
 * every stage fell short of. */
static void plan_estimate(pexp_scheme* s) {
  const struct PEXPTable_* const table = &s->table;
  const int by_defect = forcing_degree(table) + 1;
  const bool embedded = table->embedded_order || table->order == 2;
  s->estimate_order = table->embedded_order      ? table->embedded_order
                      : by_defect < table->order ? by_defect
                                                 : table->order - 1;
  s->checks_end = s->estimate_order && !sees_the_end(table);
  s->second_estimate = s->checks_end && embedded;
  s->is_raised = s->second_estimate && table->embedded_order == 3 && table->order > 4;
  s->estimate_order += s->is_raised;
  s->stages = table->stages + (s->checks_end || (s->estimate_order && !embedded));
  memcpy(s->c, table->c, sizeof table->c);
  s->c[PEXP_SOLUTION] = 1;
  if (s->stages > table->stages) s->c[table->stages] = s->checks_end ? 1 : worst_node(table);
}

static bool is_weighted(const struct PEXPTable_* table, int j) {
  for (const pexp_term* t = table->terms.at; t < table->terms.at + table->terms.count; t++)
    if (t->row == PEXP_SOLUTION && t->column == j) return true;
  return false;
}

static void watch(pexp_nodes* nodes, double c) {
  int place = 0;
  while (place < nodes->count && nodes->c[place] < c + least_separation) place++;
  if (!place || place == nodes->count || nodes->c[place - 1] > c - least_separation ||
      nodes->count == PEXP_MOST_NODES)
    return;
  memmove(nodes->c + place + 1, nodes->c + place, (size_t)(nodes->count++ - place) * sizeof c);
  nodes->c[place] = c;
}

static void plan_sampling(pexp_scheme* s) {
  const double reach = 0.17;
  s->watched = (pexp_nodes){2, {0, 1}};
  s->middle = 0;
  for (int j = 1; j < s->stages; j++) {
    if (j == s->table.stages || is_weighted(&s->table, j)) watch(&s->watched, s->c[j]);
    if (fabs(s->c[j] - 0.5) <= (s->middle ? fabs(s->c[s->middle] - 0.5) + PEXP_NEGLIGIBLE : reach))
      s->middle = j;
  }
}

/* Adds factor * D_l, written in the basis E, to the prediction of D_j. */
static void predict_from(pexp_scheme* s, int j, int l, double factor) {
  s->prediction[j][l] += factor;
  for (int e = 1; e < l; e++) s->prediction[j][e] += factor * s->prediction[l][e];
}

/* Extrapolates from the latest stages, which are the most accurate, at distinct nodes. */
static void predict(pexp_scheme* s, int j) {
  const int multiplicity = s->table.rosenbrock ? 2 : 1;
  const int most = forcing_degree(&s->table) + 1 - multiplicity;
  double nodes[PEXP_MAX_STAGES], power[PEXP_MAX_STAGES + 2];
  int stage[PEXP_MAX_STAGES], count = 0;
  for (int l = j - 1; l >= 1 && count < most; l--) {
    bool distinct = true;
    for (int n = 0; n < count; n++) distinct &= fabs(nodes[n] - s->c[l]) > least_separation;
    nodes[count] = s->c[l];
    stage[count] = l;
    count += distinct;
  }
  for (int n = 0; n < count; n++) {
    pexp_lagrange(nodes, count, n, multiplicity, power);
    double value = 0;
    for (int d = count + multiplicity - 1; d >= 0; d--) value = value * s->c[j] + power[d];
    predict_from(s, j, stage[n], value);
  }
}

/* The weight of D_j in the embedded estimate, at z = 0. */
static double estimate_weight(const struct PEXPTable_* table, int j) {
  double sum = 0;
  for (const pexp_term* t = table->terms.at; t < table->terms.at + table->terms.count; t++)
    if (t->column == j && t->row >= PEXP_SOLUTION)
      sum += (t->row == PEXP_SOLUTION ? 1 : -1) * t->weight * pexp_inverse_factorial(t->k);
  return sum;
}

/* The embedded estimate is a combination of the D that step control keeps small, so nothing
 * predicts the last of them better. False if there is no such estimate. */
static bool predict_by_estimate(pexp_scheme* s, int j) {
  const double own = estimate_weight(&s->table, j);
  if (!s->table.embedded_order || j != s->table.stages - 1 || fabs(own) < least_own_weight)
    return false;
  for (int l = 1; l < j; l++) predict_from(s, j, l, -estimate_weight(&s->table, l) / own);
  return true;
}

/* Adds a term of the table, whose column is one of D. */
static bool add(pexp_scheme* s, pexp_term term) {
  bool fits = pexp_terms_add(&s->terms, term);
  for (int l = 1; l < term.column; l++) {
    const double factor = s->prediction[term.column][l];
    if (factor != 0)
      fits &=
          pexp_terms_add(&s->terms, (pexp_term){term.row, l, term.k, term.c, term.weight * factor});
  }
  return fits;
}

static bool add_table_term(pexp_scheme* s, pexp_term t) {
  const int check = s->table.stages;
  const bool embedded = s->table.embedded_order || s->table.order == 2;
  if (t.row == PEXP_ERROR)
    return !s->table.embedded_order || add(s, (pexp_term){t.row, t.column, t.k, t.c, -t.weight});
  bool fits = add(s, t);
  if (t.row != PEXP_SOLUTION) return fits;
  if (embedded) fits &= add(s, (pexp_term){PEXP_ERROR, t.column, t.k, 1, t.weight});
  if (s->stages > check && !s->checks_end) {
    const double theta = s->c[check];
    fits &= add(s, (pexp_term){check, t.column, t.k, theta, t.weight * pow(theta, t.k)});
  }
  return fits;
}

static bool add_first_columns(pexp_scheme* s, int row) {
  const double c = s->c[row];
  return pexp_terms_add(&s->terms, (pexp_term){row, 0, 1, c, c}) &&
         (!s->table.rosenbrock ||
          pexp_terms_add(&s->terms, (pexp_term){row, PEXP_RATE, 2, c, c * c}));
}

/* In a stiff mode the error is that of the forcing polynomial near the end of the step alone. The
 * check measures just that, while the embedded estimate has the error of a polynomial of lower
 * degree. So of the latter only the value at z = 0 is kept, times
 *
 *   12 phi_2 - 48 phi_3 + 72 phi_4 = integral of exp((1 - theta) z) 12 theta (1 - theta)^2,
 *
 * which is 1 there and falls like z^-3. */
static bool filter_estimate(pexp_scheme* s) {
  static const double filter[] = {0, 0, 12, -48, 72};
  double at_zero[PEXP_COLUMNS] = {0};
  bool fits = true;
  for (pexp_term* t = s->terms.at; t < s->terms.at + s->terms.count; t++) {
    if (t->row != PEXP_ERROR) continue;
    at_zero[t->column] += t->weight * pexp_inverse_factorial(t->k);
    t->weight = 0;
  }
  for (int j = 0; j < s->table.stages; j++)
    for (int k = 2; k <= 4; k++)
      fits &= pexp_terms_add(&s->terms, (pexp_term){PEXP_ERROR, j, k, 1, filter[k] * at_zero[j]});
  return fits;
}

static bool add_terms(pexp_scheme* s) {
  const int check = s->table.stages;
  bool fits = add_first_columns(s, PEXP_SOLUTION);
  for (int row = 1; row < s->stages - s->checks_end; row++) fits &= add_first_columns(s, row);
  for (int n = 0; n < s->table.terms.count; n++) fits &= add_table_term(s, s->table.terms.at[n]);
  if (s->second_estimate && forcing_degree(&s->table) >= 3) fits &= filter_estimate(s);
  /* A defect is largest at the end, where it has had the least time to act. */
  if (s->stages > check)
    fits &= pexp_terms_add(&s->terms, (pexp_term){PEXP_ERROR, check, s->checks_end ? 2 : 1, 1, 1});
  return fits;
}

static int by_place(const void* left, const void* right) {
  const pexp_term *const a = left, *const b = right;
  if (a->column != b->column) return a->column - b->column;
  if (a->row != b->row) return a->row - b->row;
  return a->k != b->k ? a->k - b->k : (a->c > b->c) - (a->c < b->c);
}

static void read_dense_output(pexp_scheme* s) {
  for (const pexp_term* t = s->terms.at; t < s->terms.at + s->terms.count; t++) {
    if (t->row != PEXP_SOLUTION || fabs(t->weight) <= PEXP_NEGLIGIBLE) continue;
    s->dense[t->k][t->column] = t->weight;
    if (t->k > s->dense_kmax) s->dense_kmax = t->k;
  }
}

/* Rows are taken from the last back, so that each base is still whole when it is subtracted. */
static bool subtract_bases(pexp_scheme* s) {
  bool fits = true;
  for (int row = PEXP_SOLUTION; row > 1; row--) {
    const bool exists = row == PEXP_SOLUTION || row < s->table.stages;
    for (int stage = 1; exists && stage < row && stage < s->table.stages; stage++)
      if (s->c[stage] == s->c[row]) s->base[row] = stage;
    for (int n = s->terms.count - 1; s->base[row] && n >= 0; n--) {
      const pexp_term t = s->terms.at[n];
      if (t.row == s->base[row])
        fits &= pexp_terms_add(&s->terms, (pexp_term){row, t.column, t.k, t.c, -t.weight});
    }
  }
  return fits;
}

/* That is so where the embedded solution is a stage. */
static bool solution_is_error(const pexp_terms* terms) {
  for (const pexp_term* t = terms->at; t < terms->at + terms->count; t++) {
    double difference = 0;
    for (const pexp_term* u = terms->at; t->row >= PEXP_SOLUTION && u < terms->at + terms->count;
         u++)
      if (u->row >= PEXP_SOLUTION && u->column == t->column && u->k == t->k && u->c == t->c)
        difference += u->row == PEXP_SOLUTION ? u->weight : -u->weight;
    if (fabs(difference) > PEXP_NEGLIGIBLE) return false;
  }
  return true;
}

static bool index_terms(pexp_scheme* s) {
  pexp_terms* const terms = &s->terms;
  int kept = 0;
  for (int n = 0; n < terms->count; n++)
    if (fabs(terms->at[n].weight) > PEXP_NEGLIGIBLE) terms->at[kept++] = terms->at[n];
  terms->count = kept;
  s->has_images = true;
  s->solution_is_error = solution_is_error(terms);
  qsort(terms->at, (size_t)kept, sizeof *terms->at, by_place);
  for (pexp_term* t = terms->at; t < terms->at + kept; t++) {
    if (++s->column_start[t->column + 1] > PEXP_MAX_COLUMN_TERMS) return false;
    s->has_images &= t->k > 0 && t->c != 0;
    if (t->row == PEXP_ERROR) t->weight *= s->table.estimate_factor;
  }
  for (int j = 0; j < PEXP_COLUMNS; j++) s->column_start[j + 1] += s->column_start[j];
  return true;
}

bool pexp_scheme_compile(pexp_scheme* s) {
  const int check = s->table.stages;
  s->terms.count = s->dense_kmax = 0;
  memset(s->prediction, 0, sizeof s->prediction);
  memset(s->column_start, 0, sizeof s->column_start);
  memset(s->base, 0, sizeof s->base);
  memset(s->dense, 0, sizeof s->dense);
  plan_estimate(s);
  plan_sampling(s);
  for (int j = 2; j < check; j++)
    if (!predict_by_estimate(s, j)) predict(s, j);
  for (int l = 1; l < check && s->stages > check; l++)
    predict_from(s, check, l, forcing_weight(&s->table, l, s->c[check]));
  for (int j = 0; j < PEXP_COLUMNS; j++)
    for (int l = 0; l < j; l++)
      if (fabs(s->prediction[j][l]) <= PEXP_NEGLIGIBLE) s->prediction[j][l] = 0;
  if (!add_terms(s)) return false;
  read_dense_output(s);
  return subtract_bases(s) && index_terms(s);
}
