/* The built-in methods. Stages count from 1 here, as in the papers. */
#include "method/table.h"
#include "small/phi.h"

#include <math.h>
#include <string.h>

enum { B = PEXP_SOLUTION + 1, BHAT = PEXP_ERROR + 1, MAX_GROUP = 4 };

/* a_ij gains weight * phi_k(c z); or, if from_i is set, weight times that entry as it stands. */
typedef struct {
  int i, j;
  double weight;
  int k;
  double c;
  int from_i, from_j;
} entry;

#define PHI(k_, c_) .k = (k_), .c = (c_)
#define A(i_, j_) .from_i = (i_), .from_j = (j_)

typedef struct {
  const char* name;
  int stages, order, embedded_order;
  bool rosenbrock;
  double c[PEXP_MAX_STAGES];
  double estimate_factor; /* measured, so that all methods err alike at one tolerance; 0 for 1 */
  const entry* entries;   /* up to one with i = 0 */
  /* In place of entries: the first stage of each group. Each group's rows, and at last the weights,
   * integrate the polynomial through the stages of the group before. */
  int groups[PEXP_MAX_STAGES];
} method;

static const entry pexprk2[] = {{B, 2, 1, PHI(2, 1)}, {0}};

static const entry pexprk3[] = {{3, 2, 2.0 / 3, PHI(2, 2.0 / 3)}, {B, 3, 1.5, PHI(2, 1)}, {0}};

/* Hochbruck and Ostermann, 2005. */
static const entry pexprk4[] = {
    {3, 2, 1, PHI(2, 0.5)},    {4, 2, 1, PHI(2, 1)},  {4, 3, 1, PHI(2, 1)},
    {5, 2, 0.5, PHI(2, 0.5)},  {5, 2, -1, PHI(3, 1)}, {5, 2, 0.25, PHI(2, 1)},
    {5, 2, -0.5, PHI(3, 0.5)}, {5, 3, 1, A(5, 2)},    {5, 4, 0.25, PHI(2, 0.5)},
    {5, 4, -1, A(5, 2)},       {B, 4, 4, PHI(3, 1)},  {B, 4, -1, PHI(2, 1)},
    {B, 5, 4, PHI(2, 1)},      {B, 5, -8, PHI(3, 1)}, {0}};

/* Krogstad, 2005. */
static const entry krogstad4[] = {
    {3, 2, 1, PHI(2, 0.5)}, {4, 3, 2, PHI(2, 1)}, {B, 2, 2, PHI(2, 1)},  {B, 2, -4, PHI(3, 1)},
    {B, 3, 1, A(B, 2)},     {B, 4, 4, PHI(3, 1)}, {B, 4, -1, PHI(2, 1)}, {0}};

/* Zoto and Bowman. Stage 5 is the embedded solution. */
static const entry erk43zb[] = {{3, 2, 1.5, PHI(2, 0.5)},
                                {3, 2, 0.5, PHI(2, 1.0 / 6)},
                                {4, 2, 19.0 / 60, PHI(1, 1)},
                                {4, 2, 0.5, PHI(1, 0.5)},
                                {4, 2, 0.5, PHI(1, 1.0 / 6)},
                                {4, 2, 2, PHI(2, 0.5)},
                                {4, 2, 13.0 / 6, PHI(2, 1.0 / 6)},
                                {4, 2, 0.6, PHI(3, 0.5)},
                                {4, 3, -19.0 / 180, PHI(1, 1)},
                                {4, 3, -1.0 / 6, PHI(1, 0.5)},
                                {4, 3, -1.0 / 6, PHI(1, 1.0 / 6)},
                                {4, 3, -1.0 / 6, PHI(2, 0.5)},
                                {4, 3, 1.0 / 9, PHI(2, 1.0 / 6)},
                                {4, 3, -0.2, PHI(3, 0.5)},
                                {5, 4, 1, PHI(2, 1)},
                                {5, 4, 1, PHI(2, 0.5)},
                                {5, 4, -6, PHI(3, 1)},
                                {5, 4, -3, PHI(3, 0.5)},
                                {5, 2, 3, PHI(2, 1)},
                                {5, 2, -4.5, PHI(2, 0.5)},
                                {5, 2, -2.5, PHI(2, 1.0 / 6)},
                                {5, 2, 6, A(5, 4)},
                                {5, 2, 1, A(4, 2)},
                                {5, 3, 6, PHI(3, 1)},
                                {5, 3, 3, PHI(3, 0.5)},
                                {5, 3, -2, A(5, 4)},
                                {5, 3, 1, A(4, 3)},
                                {B, 2, 8, PHI(2, 1)},
                                {B, 2, -24, PHI(3, 1)},
                                {B, 3, -11.0 / 9, PHI(2, 1)},
                                {B, 3, 26.0 / 3, PHI(3, 1)},
                                {B, 4, 7.0 / 9, PHI(2, 1)},
                                {B, 4, -10.0 / 3, PHI(3, 1)},
                                {B, 5, -1.0 / 9, PHI(2, 1)},
                                {B, 5, 4.0 / 3, PHI(3, 1)},
                                {BHAT, 2, 1, A(5, 2)},
                                {BHAT, 3, 1, A(5, 3)},
                                {BHAT, 4, 1, A(5, 4)},
                                {0}};

static const entry exprb32[] = {{B, 2, 2, PHI(3, 1)}, {0}};

static const entry exprb43[] = {{3, 2, 1, PHI(1, 1)},     {B, 2, 16, PHI(3, 1)},
                                {B, 2, -48, PHI(4, 1)},   {B, 3, -2, PHI(3, 1)},
                                {B, 3, 12, PHI(4, 1)},    {BHAT, 2, 16, PHI(3, 1)},
                                {BHAT, 3, -2, PHI(3, 1)}, {0}};

static const entry epirk4s3a[] = {{B, 2, 32, PHI(3, 1)},
                                  {B, 2, -144, PHI(4, 1)},
                                  {B, 3, -13.5, PHI(3, 1)},
                                  {B, 3, 81, PHI(4, 1)},
                                  {BHAT, 2, 32, PHI(3, 1)},
                                  {BHAT, 3, -13.5, PHI(3, 1)},
                                  {0}};

static const entry exprb53s3[] = {
    {3, 2, 27.0 / 25, PHI(3, 0.5)}, {3, 2, 729.0 / 125, PHI(3, 0.9)}, {B, 2, 18, PHI(3, 1)},
    {B, 2, -60, PHI(4, 1)},         {B, 3, -250.0 / 81, PHI(3, 1)},   {B, 3, 500.0 / 27, PHI(4, 1)},
    {BHAT, 2, 2, PHI(3, 1)},        {BHAT, 3, 50.0 / 27, PHI(3, 1)},  {0}};

/* Name, stages, order, embedded order, Rosenbrock, nodes. Embedded weights that are left out are
 * zero: the exponential Euler method. */
static const method methods[] = {
    {"PEXPRK1", 1, 1, 0, false, {0}, .entries = NULL},
    {"PEXPRK2", 2, 2, 1, false, {0, 1}, .entries = pexprk2},
    {"PEXPRK3", 3, 3, 0, false, {0, 2.0 / 3, 2.0 / 3}, .estimate_factor = 2, .entries = pexprk3},
    {"PEXPRK4", 5, 4, 0, false, {0, 0.5, 0.5, 1, 0.5}, .estimate_factor = 3, .entries = pexprk4},
    {"KROGSTAD4", 4, 4, 0, false, {0, 0.5, 0.5, 1}, .estimate_factor = 3, .entries = krogstad4},
    {"ERK43ZB",
     5,
     4,
     3,
     false,
     {0, 1.0 / 6, 0.5, 0.5, 1},
     .estimate_factor = 1.5,
     .entries = erk43zb},
    {"EXPRK4S6",
     6,
     4,
     0,
     false,
     {0, 0.5, 0.5, 1.0 / 3, 5.0 / 6, 1.0 / 3},
     .estimate_factor = 2,
     .groups = {2, 3, 5}},
    {"EXPRK5S10",
     10,
     5,
     0,
     false,
     {0, 0.5, 0.5, 1.0 / 3, 0.5, 1.0 / 3, 0.25, 0.3, 0.75, 1},
     .estimate_factor = 4,
     .groups = {2, 3, 5, 8}},
    {"EXPRB32", 2, 3, 2, true, {0, 1}, .entries = exprb32},
    {"EXPRB43", 3, 4, 3, true, {0, 0.5, 1}, .estimate_factor = 4, .entries = exprb43},
    {"EPIRK4S3A", 3, 4, 3, true, {0, 0.5, 2.0 / 3}, .estimate_factor = 4, .entries = epirk4s3a},
    {"EXPRB53S3", 3, 5, 3, true, {0, 0.5, 0.9}, .estimate_factor = 3, .entries = exprb53s3},
};

enum { METHODS = sizeof methods / sizeof *methods };

const char* PEXPTableName(int index) {
  return index >= 0 && index < METHODS ? methods[index].name : NULL;
}

int pexp_table_find(const char* name) {
  for (int i = 0; name && i < METHODS; i++)
    if (!strcmp(name, methods[i].name)) return i;
  return -1;
}

static void add_entry(pexp_terms* terms, const entry* e) {
  if (!e->from_i) pexp_terms_add(terms, (pexp_term){e->i - 1, e->j - 1, e->k, e->c, e->weight});
  for (int n = terms->count - 1; e->from_i && n >= 0; n--) {
    const pexp_term t = terms->at[n];
    if (t.row == e->from_i - 1 && t.column == e->from_j - 1)
      pexp_terms_add(terms, (pexp_term){e->i - 1, e->j - 1, t.k, t.c, e->weight * t.weight});
  }
}

/* The forcing theta^d is integrated to d! c^(d+1) phi_d+1(c z). */
static void add_interpolation(struct PEXPTable_* table, int row, double c, int first, int count) {
  for (int member = 0; member < count; member++) {
    double power[MAX_GROUP + 1];
    pexp_lagrange(table->c + first, count, member, 1, power);
    for (int d = 1; d <= count; d++) {
      const double weight = power[d] * pow(c, d + 1) / pexp_inverse_factorial(d);
      pexp_terms_add(&table->terms, (pexp_term){row, first + member, d + 1, c, weight});
    }
  }
}

/* Luan, 2021. */
static void add_groups(struct PEXPTable_* table, const int* groups) {
  for (; *groups; groups++) {
    const int first = groups[0] - 1, next = groups[1] ? groups[1] - 1 : table->stages;
    const int end = groups[1] && groups[2] ? groups[2] - 1 : table->stages;
    for (int row = next; row < end; row++)
      add_interpolation(table, row, table->c[row], first, next - first);
    if (!groups[1]) add_interpolation(table, PEXP_SOLUTION, 1, first, next - first);
  }
}

void pexp_table_load(struct PEXPTable_* table, int index) {
  const method* const m = &methods[index];
  table->name = m->name;
  table->stages = m->stages;
  table->order = m->order;
  table->embedded_order = m->embedded_order;
  table->rosenbrock = m->rosenbrock;
  table->estimate_factor = fmax(1, m->estimate_factor);
  memcpy(table->c, m->c, sizeof table->c);
  table->terms.count = 0;
  for (const entry* e = m->entries; e && e->i; e++) add_entry(&table->terms, e);
  add_groups(table, m->groups);
}
