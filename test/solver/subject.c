#include "subject.h"

#include <stdio.h>
#include <string.h>
#include <sunlinsol/sunlinsol_spgmr.h>

SUNExpSolver subject_create(const subject* s, N_Vector y) {
  SUNContext ctx = test_context();
  switch (s->kind) {
  case KRYLOV: return SUNExpSol_Krylov(y, 0, ctx);
  case CHEBYSHEV: return SUNExpSol_Chebyshev(y, ctx);
  case RATIONAL: return SUNExpSol_Rational(y, s->linear, ctx);
  case DENSE: return SUNExpSol_Dense(y, ctx);
  case DIAGONAL: return SUNExpSol_Diagonal(y, ctx);
  case CELLS: return SUNExpSol_Cells(y, ctx);
  default: return SUNExpSol_Auto(y, ctx);
  }
}

subject subject_open(solver_kind kind, operator_form form, triplets* A) {
  static const char* const kinds[] = {"auto",  "krylov",   "chebyshev", "rational",
                                      "dense", "diagonal", "cells"};
  static const char* const forms[] = {"ATimes", "dense", "band", "CSR", "CSC"};
  subject s = {.kind = kind, .form = form, .w = test_vector(A->n, NULL)};
  snprintf(s.name, sizeof s.name, "%s on %s", kinds[kind], forms[form]);
  if (kind == RATIONAL && form == AS_CALLBACK)
    s.linear = SUNLinSol_SPGMR(s.w, SUN_PREC_NONE, A->n < 60 ? (int)A->n : 60, test_context());
  s.S = subject_create(&s, s.w);
  s.setup_flag = subject_set(&s, form, A);
  return s;
}

void subject_close(subject* s) {
  SUNExpSolFree(s->S);
  if (s->linear) SUNLinSolFree(s->linear);
  if (s->matrix) SUNMatDestroy(s->matrix);
  N_VDestroy(s->w);
}

int subject_set(subject* s, operator_form form, triplets* A) {
  if (s->matrix) SUNMatDestroy(s->matrix);
  s->matrix = triplets_matrix(A, form, test_context());
  if (!s->matrix) SUNExpSolSetATimes(s->S, A, triplets_times);
  return SUNExpSolSetup(s->S, s->matrix);
}

int subject_phi(subject* s, int k, double t, N_Vector v, double tol) {
  N_Vector inputs[SUNEXP_MAX_PHI + 1] = {NULL};
  inputs[k] = v;
  return SUNExpSolSolve(s->S, 1, &t, k + 1, inputs, &s->w, tol);
}

SUNExpStats subject_stats(const subject* s) {
  SUNExpStats stats = {0};
  CHECK_EQ(SUNExpSolGetStats(s->S, &stats), 0);
  return stats;
}

SUNExpStats subject_expect(subject* s, int k, double t, N_Vector v, N_Vector exact, double tol) {
  const SUNExpStats before = subject_stats(s);
  const int flag = subject_phi(s, k, t, v, tol);
  const double error = distance(s->w, exact, SUNExpSolGetScalingVector(s->S));
  CHECK_MSG(flag == 0 && error <= tol, "%s, n %ld, phi_%d at %g: error %.2e for %.2e, %s %s",
            s->name, (long)N_VGetLength(v), k, t, error, tol, SUNExpSolFlagName(flag),
            flag ? SUNExpSolLastMessage(s->S) : "");
  SUNExpStats work = subject_stats(s);
  work.products -= before.products;
  work.substeps -= before.substeps;
  work.linear_setups -= before.linear_setups;
  work.linear_solves -= before.linear_solves;
  work.linear_iters -= before.linear_iters;
  work.retries -= before.retries;
  return work;
}

SUNExpStats subject_verify(subject* s, const triplets* A, int k, double t, N_Vector v, double tol) {
  N_Vector inputs[SUNEXP_MAX_PHI + 1] = {NULL};
  inputs[k] = v;
  N_Vector exact = oracle_solve(A, t, k + 1, inputs);
  const SUNExpStats work = subject_expect(s, k, t, v, exact, tol);
  N_VDestroy(exact);
  return work;
}

void subject_refused(const subject* s, int flag, int wanted, const char* cause) {
  const char* const message = SUNExpSolLastMessage(s->S);
  CHECK_MSG(flag == wanted && strstr(message, cause), "%s: %s \"%s\" in place of %s \"%s\"",
            s->name, SUNExpSolFlagName(flag), message, SUNExpSolFlagName(wanted), cause);
}

void on_every_solver(triplets A, void (*test)(subject* s, triplets* A)) {
  for (solver_kind kind = 0; kind < KINDS; kind++)
    for (operator_form form = 0; form < FORMS; form++) {
      subject s = subject_open(kind, form, &A);
      test(&s, &A);
      subject_close(&s);
    }
  triplets_free(&A);
}

N_Vector rough_vector(long n, uint64_t seed) {
  N_Vector v = test_vector(n, NULL);
  for (long i = 0; i < n; i++) N_VGetArrayPointer(v)[i] = 2 * random_unit(&seed) - 1;
  return v;
}
