#include "toy.h"

#include "check.h"

#include <math.h>

matrix matrix_product(matrix a, matrix b) {
  matrix c = {0};
  for (int i = 0; i < SIZE; i++)
    for (int k = 0; k < SIZE; k++)
      for (int j = 0; j < SIZE; j++) c.at[i][j] += a.at[i][k] * b.at[k][j];
  return c;
}

matrix matrix_sum(matrix a, long double factor, matrix b) {
  for (int i = 0; i < SIZE; i++)
    for (int j = 0; j < SIZE; j++) a.at[i][j] += factor * b.at[i][j];
  return a;
}

vector matrix_times(matrix a, vector x) {
  vector y = {0};
  for (int i = 0; i < SIZE; i++)
    for (int j = 0; j < SIZE; j++) y.at[i] += a.at[i][j] * x.at[j];
  return y;
}

vector vector_sum(vector x, long double factor, vector y) {
  for (int i = 0; i < SIZE; i++) x.at[i] += factor * y.at[i];
  return x;
}

matrix matrix_with_values(const spectral* like, vector values) {
  matrix scaled = like->basis;
  for (int i = 0; i < SIZE; i++)
    for (int j = 0; j < SIZE; j++) scaled.at[i][j] *= values.at[j];
  return matrix_product(scaled, like->inverse);
}

/* A product of shears, whose inverse is known exactly. */
static spectral random_basis(bool within_blocks, uint64_t* seed) {
  spectral s = {0};
  for (int i = 0; i < SIZE; i++) s.basis.at[i][i] = s.inverse.at[i][i] = 1;
  for (int pair = 0; pair < SIZE * SIZE; pair++) {
    const int i = pair / SIZE, j = pair % SIZE;
    if (i == j || (within_blocks && i / BLOCK != j / BLOCK)) continue;
    const double shear = 0.6 * random_unit(seed) - 0.3;
    for (int k = 0; k < SIZE; k++) {
      s.basis.at[k][j] += shear * s.basis.at[k][i];
      s.inverse.at[i][k] -= shear * s.inverse.at[j][k];
    }
  }
  return s;
}

static bool owns(const toy* problem, int p, int i) {
  return !problem->components || i / BLOCK == p;
}

toy toy_create(int parts, bool components, double stiffness, uint64_t seed) {
  toy problem = {.parts = parts, .components = components};
  for (int p = 0; p < parts; p++) {
    spectral* const linear = &problem.linear[p];
    *linear = components && p ? problem.linear[0] : random_basis(components, &seed);
    for (int i = 0; i < SIZE; i++)
      linear->values.at[i] =
          owns(&problem, p, i) ? 1 - pow(stiffness, 1.2 * random_unit(&seed) - 0.2) : 0;
  }
  for (int i = 0; i < SIZE; i++) problem.start.at[i] = random_unit(&seed);
  return problem;
}

vector toy_rhs(const toy* problem, int p, long double t, vector u) {
  const spectral* const linear = &problem->linear[p];
  vector f = matrix_times(matrix_with_values(linear, linear->values), u);
  for (int i = 0; i < SIZE; i++)
    if (owns(problem, p, i))
      f.at[i] += sinl(u.at[(i + p + 1) % SIZE] * u.at[(i + BLOCK) % SIZE] + p) + cosl(3 * t + i);
  return f;
}

spectral toy_operator(const toy* problem, int p, vector u) {
  spectral L = problem->linear[p];
  L.values = vector_sum(L.values, 0.1 * sinl(u.at[0] + u.at[BLOCK]), L.values);
  return L;
}
