/* The stiff order conditions of Luan and Ostermann, for every table.
 *
 * A condition holds for all matrices J and K between its factors if it holds for scalars with a z
 * of their own in each factor. Stiff order q needs the conditions below q in full, and those of
 * order q in Hochbruck and Ostermann's weakened form, with z = 0 in b. */
#include "check.h"
#include "library_table.h"

#include <math.h>
#include <string.h>

enum { FACTORS = 4, HIGHEST = 5 };

/* A tree, read from b inwards: 'c' multiplies by the nodes and 'a' by the matrix A. A digit k is
 * psi_k, and a second digit multiplies it. With no digit the sum is to equal a phi function. */
typedef struct {
  const char* tree;
  int order;
  bool for_rosenbrock;
} condition;

static const condition conditions[] = {
    {"", 1, true},    {"c", 2, false},   {"cc", 3, true},   {"2", 3, false},   {"ccc", 4, true},
    {"3", 4, false},  {"a2", 4, false},  {"c2", 4, false},  {"cccc", 5, true}, {"4", 5, false},
    {"a3", 5, false}, {"aa2", 5, false}, {"ac2", 5, false}, {"c3", 5, true},   {"ca2", 5, false},
    {"22", 5, false}, {"cc2", 5, false}};

typedef struct {
  int s;
  const double* c;
  double z, a[PEXP_MAX_STAGES * PEXP_MAX_STAGES], b[PEXP_MAX_STAGES];
} tableau;

static tableau tableau_at(PEXPTable table, double z) {
  PEXPTableInfo info;
  PEXPTableGetInfo(table, &info);
  tableau t = {.s = info.stages, .c = info.c, .z = z};
  PEXPTableCoefficients(table, z, t.a, t.b);
  return t;
}

/* psi_k of a row with these weights and this node. */
static double psi(const tableau* t, int k, const double* weights, double c) {
  double sum = 0;
  for (int j = 0; j < t->s; j++) sum += weights[j] * pow(t->c[j], k - 1) / tgamma(k);
  return sum - pow(c, k) * (double)printed_phi(k, c * t->z);
}

static double stage_value(const char* tree, const tableau* t, int i) {
  if (!*tree) return 1;
  if (*tree == 'c') return t->c[i] * stage_value(tree + 1, t, i);
  const double* const row = t->a + i * t->s;
  if (*tree != 'a') return psi(t, *tree - '0', row, t->c[i]) * stage_value(tree + 1, t + 1, i);
  double sum = 0;
  for (int j = 0; j < i; j++) sum += row[j] * stage_value(tree + 1, t + 1, j);
  return sum;
}

static double defect(const char* tree, const tableau* t) {
  if (!strpbrk(tree, "234")) return psi(t, (int)strlen(tree) + 1, t->b, 1);
  double sum = 0;
  for (int i = 0; i < t->s; i++) sum += t->b[i] * stage_value(tree, t + 1, i);
  return sum;
}

typedef enum { CLASSICAL, WEAKENED, FULL } strength;

static bool holds(PEXPTable table, const char* tree, strength form) {
  uint64_t seed = 1;
  for (int trial = 0; trial < 20; trial++) {
    tableau t[FACTORS];
    for (int f = 0; f < FACTORS; f++) {
      const double z = 1 - pow(10, 3 * random_unit(&seed) - 1);
      t[f] = tableau_at(table, form >= (f ? WEAKENED : FULL) ? z : 0);
    }
    if (!(fabs(defect(tree, t)) < 1e-12)) return false;
  }
  return true;
}

/* The highest order up to which all conditions hold in that form. */
static int order_in(PEXPTable table, bool rosenbrock, strength form) {
  for (size_t i = 0; i < sizeof conditions / sizeof *conditions; i++)
    if ((conditions[i].for_rosenbrock || !rosenbrock) && !holds(table, conditions[i].tree, form))
      return conditions[i].order - 1;
  return HIGHEST;
}

/* Condition 2b, as corrected: row i sums to c_i phi_1(c_i z). */
static void check_row_sums(PEXPTable table) {
  const tableau t = tableau_at(table, -2.7);
  for (int i = 0; i < t.s; i++) CHECK_NEAR(psi(&t, 1, t.a + i * t.s, t.c[i]), 0, 1e-13);
}

typedef struct {
  const char* name;
  int classical, stiff, full; /* `full` is the order with no condition weakened */
} orders;

static void check_table(PEXPTable table, orders want) {
  PEXPTableInfo info;
  CHECK_EQ(PEXPTableGetInfo(table, &info), ARK_SUCCESS);
  const int classical = order_in(table, info.rosenbrock, CLASSICAL);
  const int full = order_in(table, info.rosenbrock, FULL);
  const int stiff = order_in(table, info.rosenbrock, WEAKENED) > full ? full + 1 : full;
  CHECK_EQ(info.order, want.classical);
  CHECK_MSG(classical == want.classical && stiff == want.stiff && full == want.full,
            "%s has classical order %d, stiff order %d, and %d with no condition weakened",
            want.name, classical, stiff, full);
  check_row_sums(table);
  PEXPTableFree(table);
}

int main(void) {
  const orders built_in[] = {{"PEXPRK1", 1, 1, 1},  {"PEXPRK2", 2, 2, 2},   {"PEXPRK3", 3, 3, 2},
                             {"PEXPRK4", 4, 4, 3},  {"KROGSTAD4", 4, 3, 3}, {"ERK43ZB", 4, 4, 3},
                             {"EXPRK4S6", 4, 4, 3}, {"EXPRK5S10", 5, 5, 4}, {"EXPRB32", 3, 3, 3},
                             {"EXPRB43", 4, 4, 4},  {"EPIRK4S3A", 4, 4, 4}, {"EXPRB53S3", 5, 5, 4}};
  const int count = sizeof built_in / sizeof *built_in;
  for (int i = 0; i < count; i++) check_table(PEXPTableLoad(built_in[i].name), built_in[i]);
  CHECK_MSG(!PEXPTableName(count), "a built-in table has no entry in this test");
  check_table(library_table((printed_method){3, 0.4}), (orders){"the user's table", 3, 3, 2});
  return check_summary();
}
