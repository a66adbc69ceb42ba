/* Model problems for the examples, tests and benchmarks: y' = transport(y) + reaction(y), where the
 * transport is linear and constant. Grids hold species after species, with x running fastest;
 * reacting flows hold the species of a cell side by side. */
#ifndef PROBLEM_H
#define PROBLEM_H

#include "chemistry.h"

#include <stdbool.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

enum { PROBLEM_MAX_ROW = 32 };

/* One row of a sparse matrix. Columns come in any order, and may repeat. */
typedef struct {
  int count;
  long column[PROBLEM_MAX_ROW];
  double value[PROBLEM_MAX_ROW];
} problem_row;

typedef struct problem problem;

struct problem {
  const char* name;
  long n, size; /* points along one side, and unknowns */
  double t_end;
  double radius;  /* a bound on the spectral radius of the whole Jacobian */
  bool symmetric; /* whether the transport is */
  int threads;    /* for the functions below; 1 at first */

  void (*initial)(const problem* p, double* y);
  void (*transport)(const problem* p, const double* y, double* out);
  void (*add_reaction)(const problem* p, const double* y, double* out);
  void (*transport_row)(const problem* p, long i, problem_row* row);
  void (*add_reaction_row)(const problem* p, const double* y, long i, problem_row* row);

  int species;
  const chemistry* cell; /* of a reacting flow, or NULL */
  double* source; /* which a wall adds to the transport of the first line of cells, or NULL */

  /* For the problems' own use. */
  bool periodic;
  double diffusion[2], drift; /* over the spacing squared, and over twice the spacing */
  double* values;
  long* indices;
};

/* The name of problem number `index`, or NULL past the last. */
const char* problem_name(int index);

/* NULL for an unknown name, a size below 3, or lack of memory. */
problem* problem_create(const char* name, long n);
void problem_free(problem* p);

static inline void problem_row_add(problem_row* row, long column, double value) {
  row->column[row->count] = column;
  row->value[row->count++] = value;
}

/* --- As SUNDIALS callbacks on vectors with an array. The user data is the problem. --- */

int problem_transport(sunrealtype t, N_Vector y, N_Vector ydot, void* data);
int problem_reaction(sunrealtype t, N_Vector y, N_Vector ydot, void* data);
int problem_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data);

int problem_transport_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy,
                            void* data, N_Vector tmp);

/* Each fills a dense, band or CSR matrix. */
int problem_transport_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                               N_Vector tmp1, N_Vector tmp2, N_Vector tmp3);
int problem_reaction_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                              N_Vector tmp1, N_Vector tmp2, N_Vector tmp3);
int problem_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector tmp1,
                     N_Vector tmp2, N_Vector tmp3);

/* The reactions' block in one cell of a reacting flow. */
int problem_cell_jacobian(sunrealtype t, sunindextype cell, const double* y, double* block,
                          void* data);

/* The size of unknown i, by which its absolute tolerance and its error are measured. */
static inline double problem_scale(const problem* p, long i) {
  return p->cell ? chemistry_scale(p->cell, (int)(i % p->species)) : 1;
}

/* The root mean square of (a - b) / scale. */
double problem_error(const problem* p, N_Vector a, N_Vector b);

/* Writes row i, sorted and with repeats added up; the rows of a CSR matrix must come in order. */
void problem_store_row(SUNMatrix J, long i, problem_row* row);

/* A CSR matrix with room for any of the Jacobians. */
SUNMatrix problem_sparse_matrix(const problem* p, SUNContext ctx);

/* --- For the programs that run them --- */

/* A context for one process, on any SUNDIALS version. */
SUNContext new_context(void);

/* The solution at the end time by CVODE with a direct solver, or zeros if that fails. */
N_Vector problem_reference(problem* p, double tol, SUNContext ctx);

double seconds_now(void);

/* The root mean square of a - b, for vectors with an array. */
double rms_difference(N_Vector a, N_Vector b);

#endif
