/* Model problems for the examples, tests and benchmarks: y' = transport(y) + reaction(y), where the
 * transport is linear and constant. Grids hold species after species, with x running fastest. */
#ifndef PROBLEM_H
#define PROBLEM_H

#include <stdbool.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

enum { PROBLEM_MAX_ROW = 16 };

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

  /* For the problems' own use. */
  int species;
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

/* Writes row i, sorted and with repeats added up; the rows of a CSR matrix must come in order. */
void problem_store_row(SUNMatrix J, long i, problem_row* row);

/* A CSR matrix with room for any of the Jacobians. */
SUNMatrix problem_sparse_matrix(const problem* p, SUNContext ctx);

/* --- For the programs that run them --- */

/* A context for one process, on any SUNDIALS version. */
SUNContext new_context(void);

double seconds_now(void);

/* The root mean square of a - b, for vectors with an array. */
double rms_difference(N_Vector a, N_Vector b);

#endif
