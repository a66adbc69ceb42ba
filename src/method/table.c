/* Building tables, and evaluating them at a scalar. */
#include "method/table.h"

#include "compat.h"
#include "small/phi.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int refuse(const char* function, const char* reason) {
  pexp_log_error(NULL, -1, function, reason);
  return ARK_ILL_INPUT;
}

bool pexp_table_consistent(const struct PEXPTable_* table) {
  const double typed_accuracy = 1e-9; /* of coefficients that a user gives as decimals */
  const pexp_terms* const terms = &table->terms;
  for (int q = table->rosenbrock ? 2 : 1; q < table->order; q++) {
    double sum = 0;
    for (const pexp_term* t = terms->at; t < terms->at + terms->count; t++)
      if (t->row == PEXP_SOLUTION)
        sum += t->weight * pexp_inverse_factorial(t->k) * pow(table->c[t->column], q);
    if (fabs(sum - 1.0 / (q + 1)) > typed_accuracy) return false;
  }
  return true;
}

/* --- Building --- */

static PEXPTable allocate(const char* function) {
  PEXPTable table = calloc(1, sizeof *table);
  if (!table) refuse(function, "out of memory");
  return table;
}

PEXPTable PEXPTableLoad(const char* name) {
  const int index = pexp_table_find(name);
  if (index < 0) refuse(__func__, "unknown method name");
  PEXPTable table = index < 0 ? NULL : allocate(__func__);
  if (table) pexp_table_load(table, index);
  return table;
}

PEXPTable PEXPTableCreate(int stages, int order, const sunrealtype* c) {
  bool valid = c && stages >= 1 && stages <= PEXP_MAX_STAGES && order >= 1 && c[0] == 0;
  for (int i = 1; valid && i < stages; i++) valid = c[i] > 0 && c[i] <= 1;
  if (!valid) refuse(__func__, "it takes 1 to 12 stages, an order, and nodes 0 and then in (0, 1]");
  PEXPTable table = valid ? allocate(__func__) : NULL;
  if (!table) return NULL;
  table->name = "user";
  table->estimate_factor = 3; /* typical of the built-in tables */
  table->stages = stages;
  table->order = order;
  memcpy(table->c, c, (size_t)stages * sizeof *c);
  return table;
}

void PEXPTableFree(PEXPTable table) { free(table); }

int PEXPTableAddTerm(PEXPTable table, int i, int j, int k, sunrealtype c, sunrealtype weight) {
  if (!table) return refuse(__func__, "the table is NULL");
  const bool weights = i == PEXP_ROW_SOLUTION || i == PEXP_ROW_EMBEDDED;
  if (j < 2 || j > table->stages || (!weights && (i <= j || i > table->stages)))
    return refuse(__func__, "the entry is not below the diagonal, from column 2 on");
  if (k < 1 || k > PEXP_MAX_TABLE_PHI || !(c > 0 && c <= 1) || !isfinite(weight))
    return refuse(__func__, "k or c is out of range, or the weight is not finite");
  if (i == PEXP_ROW_SOLUTION && c != 1) return refuse(__func__, "the weights b_j need c = 1");
  const int row = i == PEXP_ROW_SOLUTION ? PEXP_SOLUTION : weights ? PEXP_ERROR : i - 1;
  if (pexp_terms_add(&table->terms, (pexp_term){row, j - 1, k, c, weight})) return ARK_SUCCESS;
  return refuse(__func__, "the table has too many terms");
}

int PEXPTableSetEmbeddedOrder(PEXPTable table, int order) {
  if (!table || order < 0 || order >= table->order)
    return refuse(__func__, "the table is NULL, or the order is not below the table's");
  table->embedded_order = order;
  return ARK_SUCCESS;
}

int PEXPTableSetRosenbrock(PEXPTable table, sunbooleantype rosenbrock) {
  if (!table) return refuse(__func__, "the table is NULL");
  table->rosenbrock = rosenbrock;
  return ARK_SUCCESS;
}

int PEXPTableGetInfo(PEXPTable table, PEXPTableInfo* info) {
  if (!table || !info) return refuse(__func__, "an argument is NULL");
  *info = (PEXPTableInfo){table->name,           table->stages,     table->order,
                          table->embedded_order, table->rosenbrock, table->c};
  return ARK_SUCCESS;
}

/* --- Evaluation --- */

/* Row `stages` holds the weights, and column 0 the factors c phi_1(c z) of f(u). */
typedef struct {
  double complex at[PEXP_MAX_STAGES + 1][PEXP_MAX_STAGES];
} tableau;

static double complex phi_of(int k, double complex z) {
  double complex phi[PEXP_MAX_TABLE_PHI + 1];
  pexp_phi_complex(z, k, phi);
  return phi[k];
}

static void evaluate(const struct PEXPTable_* table, double complex z, tableau* a) {
  const int s = table->stages;
  memset(a, 0, sizeof *a);
  for (int i = 1; i <= s; i++) {
    const double c = i < s ? table->c[i] : 1;
    a->at[i][0] = c * phi_of(1, c * z);
  }
  for (const pexp_term* t = table->terms.at; t < table->terms.at + table->terms.count; t++)
    if (t->row != PEXP_ERROR)
      a->at[t->row < s ? t->row : s][t->column] += t->weight * phi_of(t->k, t->c * z);
}

/* Forward substitution with I + z A. */
static void transform(const struct PEXPTable_* table, double complex z, tableau* alpha) {
  evaluate(table, z, alpha);
  for (int i = 2; i <= table->stages; i++)
    for (int j = 0; j < i; j++)
      for (int k = j + 1; k < i; k++) alpha->at[i][j] -= z * alpha->at[i][k] * alpha->at[k][j];
}

static void write_out(const tableau* a, int s, double* rows, double* weights) {
  for (int i = 0; i <= s; i++)
    for (int j = 0; j < s; j++) *(i < s ? &rows[i * s + j] : &weights[j]) = creal(a->at[i][j]);
}

int PEXPTableCoefficients(PEXPTable table, sunrealtype z, sunrealtype* a, sunrealtype* b) {
  if (!table || !a || !b) return refuse(__func__, "an argument is NULL");
  tableau values;
  evaluate(table, z, &values);
  for (int i = 1; i <= table->stages; i++)
    for (int j = 1; j < i; j++) values.at[i][0] -= values.at[i][j];
  write_out(&values, table->stages, a, b);
  return ARK_SUCCESS;
}

int PEXPTableTransformed(PEXPTable table, sunrealtype z, sunrealtype* alpha, sunrealtype* beta) {
  if (!table || !alpha || !beta) return refuse(__func__, "an argument is NULL");
  tableau values;
  transform(table, z, &values);
  write_out(&values, table->stages, alpha, beta);
  return ARK_SUCCESS;
}

int PEXPTableStability(PEXPTable table, int n, const sunrealtype* z_re, const sunrealtype* z_im,
                       const sunbooleantype* is_explicit, sunrealtype* r_re, sunrealtype* r_im) {
  if (!table || n < 1 || !z_re || !r_re) return refuse(__func__, "an argument is NULL, or n < 1");
  const int s = table->stages;
  tableau sum = {0}, alpha;
  for (int p = 0; p < n; p++) {
    const double complex z = z_re[p] + (z_im ? z_im[p] : 0) * I;
    transform(table, is_explicit && is_explicit[p] ? 0 : z, &alpha);
    for (int i = 1; i <= s; i++)
      for (int j = 0; j < i; j++) sum.at[i][j] += z * alpha.at[i][j];
  }
  double complex increment[PEXP_MAX_STAGES + 1] = {1}; /* U_i - u, and u itself at 0 */
  for (int i = 1; i <= s; i++)
    for (int j = 0; j < i; j++) increment[i] += sum.at[i][j] * increment[j];
  *r_re = 1 + creal(increment[s]);
  if (r_im) *r_im = cimag(increment[s]);
  return ARK_SUCCESS;
}
