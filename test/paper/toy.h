/* A small nonlinear problem in several parts, whose operators do not commute. Each operator is
 * built from its eigenvectors, so that any function of it follows from a scalar formula. */
#ifndef TOY_H
#define TOY_H

#include <stdbool.h>
#include <stdint.h>

enum { SIZE = 6, BLOCK = 3, MOST_PARTS = 3 };

typedef struct {
  long double at[SIZE];
} vector;

typedef struct {
  long double at[SIZE][SIZE];
} matrix;

typedef struct {
  matrix basis, inverse;
  vector values;
} spectral;

typedef struct {
  int parts;
  bool components; /* two parts, each zero outside its block; they share one basis */
  spectral linear[MOST_PARTS];
  vector start;
} toy;

toy toy_create(int parts, bool components, double stiffness, uint64_t seed);

vector toy_rhs(const toy* problem, int p, long double t, vector u);

/* L of part p, for a step from u. It varies with u, and is not the exact Jacobian. */
spectral toy_operator(const toy* problem, int p, vector u);

/* The matrix with the eigenvectors of `like` and these eigenvalues. */
matrix matrix_with_values(const spectral* like, vector values);

matrix matrix_product(matrix a, matrix b);
matrix matrix_sum(matrix a, long double factor, matrix b);
vector matrix_times(matrix a, vector x);
vector vector_sum(vector x, long double factor, vector y);

#endif
