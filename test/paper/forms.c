#include "forms.h"

/* A printed table at h L. */
typedef struct {
  matrix L, a[MOST_STAGES + 2][MOST_STAGES + 1];
} matrix_table;

typedef printed_table table_fn(printed_method method, long double z);

static void tabulate(table_fn* table, printed_method method, double h, spectral L,
                     matrix_table* out) {
  printed_table at[SIZE];
  for (int k = 0; k < SIZE; k++) at[k] = table(method, h * L.values.at[k]);
  out->L = matrix_with_values(&L, L.values);
  for (int i = 2; i <= at[0].stages + 1; i++)
    for (int j = 1; j < i; j++) {
      vector values;
      for (int k = 0; k < SIZE; k++) values.at[k] = at[k].a[i][j];
      out->a[i][j] = matrix_with_values(&L, values);
    }
}

static matrix phi_matrix(int k, long double h, spectral L) {
  vector values;
  for (int i = 0; i < SIZE; i++) values.at[i] = printed_phi(k, h * L.values.at[i]);
  return matrix_with_values(&L, values);
}

static vector whole_rhs(const toy* problem, long double t, vector u) {
  vector f = {0};
  for (int p = 0; p < problem->parts; p++) f = vector_sum(f, 1, toy_rhs(problem, p, t, u));
  return f;
}

/* g = f - L u */
static vector remainder_of(vector f, matrix L, vector u) {
  return vector_sum(f, -1, matrix_times(L, u));
}

vector original_form(const toy* problem, printed_method method, double t, double h, vector u) {
  const printed_table nodes = printed_original(method, 0);
  spectral L = toy_operator(problem, 0, u);
  if (problem->components) L.values = vector_sum(L.values, 1, toy_operator(problem, 1, u).values);
  matrix_table table;
  tabulate(printed_original, method, h, L, &table);
  const vector f = whole_rhs(problem, t, u), g = remainder_of(f, table.L, u);
  vector Y = u, change[MOST_STAGES + 2];
  for (int i = 2; i <= nodes.stages + 1; i++) {
    const long double ch = nodes.c[i] * h;
    Y = vector_sum(u, ch, matrix_times(phi_matrix(1, ch, L), f));
    for (int j = 2; j < i; j++) Y = vector_sum(Y, h, matrix_times(table.a[i][j], change[j]));
    change[i] = vector_sum(remainder_of(whole_rhs(problem, t + ch, Y), table.L, Y), -1, g);
  }
  return Y;
}

/* Column 1 multiplies f_p(u), and column j the change of f_p, or of g_p, from u to U_j. */
static vector partitioned_step(const toy* problem, const printed_table* nodes,
                               const matrix_table* table, bool of_g, double t, double h, vector u) {
  vector U = u, operand[MOST_PARTS][MOST_STAGES + 1];
  for (int i = 1; i <= nodes->stages; i++) {
    for (int p = 0; p < problem->parts; p++) {
      vector f = toy_rhs(problem, p, t + nodes->c[i] * h, U);
      if (of_g) f = remainder_of(f, table[p].L, vector_sum(U, -1, u));
      operand[p][i] = i == 1 ? f : vector_sum(f, -1, operand[p][1]);
    }
    U = u;
    for (int p = 0; p < problem->parts; p++)
      for (int j = 1; j <= i; j++)
        U = vector_sum(U, h, matrix_times(table[p].a[i + 1][j], operand[p][j]));
  }
  return U;
}

static void tabulate_parts(const toy* problem, printed_method method, double h, vector u,
                           matrix_table* table) {
  for (int p = 0; p < problem->parts; p++)
    tabulate(printed_transformed, method, h, toy_operator(problem, p, u), &table[p]);
}

vector transformed_form(const toy* problem, printed_method method, double t, double h, vector u) {
  const printed_table nodes = printed_original(method, 0);
  matrix_table table[MOST_PARTS];
  tabulate_parts(problem, method, h, u, table);
  return partitioned_step(problem, &nodes, table, false, t, h, u);
}

/* With M = sum over q of h L_q alpha(h L_q), the barred coefficients are (I - M)^-1 alpha. The
 * formula for the weights is one more row of that substitution. */
static void add_bars(int parts, int row, double h, matrix_table* table) {
  matrix M[MOST_STAGES + 1] = {0};
  for (int k = 2; k < row; k++)
    for (int q = 0; q < parts; q++)
      M[k] = matrix_sum(M[k], h, matrix_product(table[q].L, table[q].a[row][k]));
  for (matrix_table* t = table; t < table + parts; t++)
    for (int k = 2; k < row; k++)
      for (int j = 1; j < k; j++)
        t->a[row][j] = matrix_sum(t->a[row][j], 1, matrix_product(M[k], t->a[k][j]));
}

vector residual_form(const toy* problem, printed_method method, double t, double h, vector u) {
  const printed_table nodes = printed_original(method, 0);
  matrix_table table[MOST_PARTS];
  tabulate_parts(problem, method, h, u, table);
  for (int row = 3; row <= nodes.stages + 1; row++) add_bars(problem->parts, row, h, table);
  return partitioned_step(problem, &nodes, table, true, t, h, u);
}

static vector second_order_step(const toy* problem, bool residual, double t, double h, vector u) {
  matrix_table table[MOST_PARTS];
  matrix all = {0};
  for (int p = 0; p < problem->parts; p++) {
    const spectral L = toy_operator(problem, p, u);
    table[p].L = matrix_with_values(&L, L.values);
    table[p].a[2][1] = phi_matrix(1, h, L);
    table[p].a[3][2] = phi_matrix(2, h, L);
    all = matrix_sum(all, 1, table[p].a[2][1]);
  }
  for (int p = 0; p < problem->parts; p++) {
    const matrix own = table[p].a[2][1], twice = matrix_sum(own, 1, own);
    table[p].a[3][1] = residual ? matrix_product(matrix_sum(all, -1, own), own)
                                : matrix_sum(twice, -1, matrix_product(own, own));
  }
  const printed_table nodes = printed_original((printed_method){.order = 2}, 0);
  return partitioned_step(problem, &nodes, table, residual, t, h, u);
}

vector second_order_form(const toy* problem, printed_method method, double t, double h, vector u) {
  return second_order_step(problem, false, t, h, u);
}

vector second_order_residual_form(const toy* problem, printed_method method, double t, double h,
                                  vector u) {
  return second_order_step(problem, true, t, h, u);
}
