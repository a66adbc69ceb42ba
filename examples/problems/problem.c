#include "catalogue.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

static const struct {
  const char* name;
  bool (*describe)(problem* p);
} catalogue[] = {{"gray-scott", gray_scott},
                 {"gray-scott-mild", gray_scott_mild},
                 {"allen-cahn", allen_cahn},
                 {"brusselator", brusselator},
                 {"advection", advection},
                 {"allen-cahn-3d", allen_cahn_3d},
                 {"variable-diffusion", variable_diffusion},
                 {"shuffled", shuffled},
                 {"wave", wave},
                 {"stiff-line", stiff_line},
                 {"robertson", robertson},
                 {"plate-and-wire", plate_and_wire},
                 {"smog", smog},
                 {"smog-wall", smog_wall},
                 {"fast-brusselator", fast_brusselator},
                 {"oregonator", oregonator},
                 {"graded", graded}};

enum { PROBLEMS = sizeof catalogue / sizeof *catalogue };

const char* problem_name(int index) {
  return index >= 0 && index < PROBLEMS ? catalogue[index].name : NULL;
}

problem* problem_create(const char* name, long n) {
  for (int i = 0; i < PROBLEMS && n >= 3; i++) {
    problem* const p = strcmp(name, catalogue[i].name) ? NULL : malloc(sizeof *p);
    if (!p) continue;
    *p = (problem){.name = catalogue[i].name, .n = n, .threads = 1, .species = 1};
    if (catalogue[i].describe(p)) return p;
    problem_free(p);
  }
  return NULL;
}

void problem_free(problem* p) {
  if (p) free(p->values);
  if (p) free(p->indices);
  free(p);
}

int problem_transport(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  (void)t;
  const problem* const p = data;
  double* const out = N_VGetArrayPointer(ydot);
  p->transport(p, N_VGetArrayPointer(y), out);
  for (long i = 0; p->source && i < p->n * p->species; i++) out[i] += p->source[i];
  return 0;
}

int problem_reaction(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  (void)t;
  const problem* const p = data;
  double* const out = N_VGetArrayPointer(ydot);
  PARALLEL_FOR
  for (long i = 0; i < p->size; i++) out[i] = 0;
  p->add_reaction(p, N_VGetArrayPointer(y), out);
  return 0;
}

int problem_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  const problem* const p = data;
  problem_transport(t, y, ydot, data);
  p->add_reaction(p, N_VGetArrayPointer(y), N_VGetArrayPointer(ydot));
  return 0;
}

int problem_transport_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy,
                            void* data, N_Vector tmp) {
  (void)t, (void)y, (void)fy, (void)tmp;
  const problem* const p = data;
  p->transport(p, N_VGetArrayPointer(v), N_VGetArrayPointer(Jv));
  return 0;
}

int problem_cell_jacobian(sunrealtype t, sunindextype cell, const double* y, double* block,
                          void* data) {
  (void)t, (void)cell;
  ((const problem*)data)->cell->jacobian(y, block);
  return 0;
}

double problem_error(const problem* p, N_Vector a, N_Vector b) {
  const double *const x = N_VGetArrayPointer(a), *const y = N_VGetArrayPointer(b);
  double sum = 0;
  for (long i = 0; i < p->size; i++) sum += pow((x[i] - y[i]) / problem_scale(p, i), 2);
  return sqrt(sum / (double)p->size);
}

static void sort_row(problem_row* row) {
  int kept = 0;
  for (int e = 0; e < row->count; e++) {
    const long column = row->column[e];
    const double value = row->value[e];
    int place = kept;
    while (place > 0 && row->column[place - 1] > column) place--;
    if (place > 0 && row->column[place - 1] == column) {
      row->value[place - 1] += value;
      continue;
    }
    for (int later = kept++; later > place; later--) {
      row->column[later] = row->column[later - 1];
      row->value[later] = row->value[later - 1];
    }
    row->column[place] = column;
    row->value[place] = value;
  }
  row->count = kept;
}

void problem_store_row(SUNMatrix J, long i, problem_row* row) {
  const SUNMatrix_ID kind = SUNMatGetID(J);
  sort_row(row);
  for (int e = 0; e < row->count && kind == SUNMATRIX_DENSE; e++)
    SM_ELEMENT_D(J, i, row->column[e]) = row->value[e];
  for (int e = 0; e < row->count && kind == SUNMATRIX_BAND; e++)
    SM_ELEMENT_B(J, i, row->column[e]) = row->value[e];
  if (kind != SUNMATRIX_SPARSE) return;
  sunindextype* const start = SM_INDEXPTRS_S(J) + i;
  if (i == 0) start[0] = 0;
  for (int e = 0; e < row->count; e++) {
    SM_INDEXVALS_S(J)[start[0] + e] = (sunindextype)row->column[e];
    SM_DATA_S(J)[start[0] + e] = row->value[e];
  }
  start[1] = start[0] + row->count;
}

/* The diagonal is always stored, which SUNDIALS needs to form I - gamma J in linear time. */
static int fill(const problem* p, bool transport, N_Vector y, SUNMatrix J) {
  const double* const state = y ? N_VGetArrayPointer(y) : NULL;
  for (long i = 0; i < p->size; i++) {
    problem_row row;
    row.count = 0;
    if (transport) p->transport_row(p, i, &row);
    if (state) p->add_reaction_row(p, state, i, &row);
    problem_row_add(&row, i, 0);
    problem_store_row(J, i, &row);
  }
  return 0;
}

int problem_transport_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                               N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  (void)t, (void)y, (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;
  return fill(data, true, NULL, J);
}

int problem_reaction_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                              N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  (void)t, (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;
  return fill(data, false, y, J);
}

int problem_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector tmp1,
                     N_Vector tmp2, N_Vector tmp3) {
  (void)t, (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;
  return fill(data, true, y, J);
}

SUNMatrix problem_sparse_matrix(const problem* p, SUNContext ctx) {
  const sunindextype size = (sunindextype)p->size, per_row = p->cell && p->species > 3 ? 9 : 7;
  return SUNSparseMatrix(size, size, per_row * size, CSR_MAT, ctx);
}
