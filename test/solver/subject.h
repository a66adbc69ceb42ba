/* A solver under test, set up on one form of an operator. */
#ifndef SUBJECT_H
#define SUBJECT_H

#include "check.h"
#include "oracle.h"

#include <pexprk/sunexpsolver.h>

typedef enum { AUTO, KRYLOV, CHEBYSHEV, RATIONAL, DENSE, DIAGONAL, CELLS, KINDS } solver_kind;

typedef struct {
  solver_kind kind;
  operator_form form;
  SUNExpSolver S;
  SUNMatrix matrix;
  SUNLinearSolver linear;
  N_Vector w; /* the result of the last subject_phi */
  int setup_flag;
  char name[40];
} subject;

/* On a callback, the rational method gets GMRES. A must outlive the subject. */
subject subject_open(solver_kind kind, operator_form form, triplets* A);
void subject_close(subject* s);

/* Another solver of its kind, for vectors like y. */
SUNExpSolver subject_create(const subject* s, N_Vector y);

/* Sets the subject up on another operator of its size, and gives the flag. */
int subject_set(subject* s, operator_form form, triplets* A);

/* s->w = t^k phi_k(tA) v; gives the flag. */
int subject_phi(subject* s, int k, double t, N_Vector v, double tol);

/* Checks that subject_phi succeeds, within tol of `exact`, and gives the work that it took. */
SUNExpStats subject_expect(subject* s, int k, double t, N_Vector v, N_Vector exact, double tol);

/* The same against the oracle. */
SUNExpStats subject_verify(subject* s, const triplets* A, int k, double t, N_Vector v, double tol);

/* Checks a flag, and that the solver's message holds `cause`. */
void subject_refused(const subject* s, int flag, int wanted, const char* cause);

SUNExpStats subject_stats(const subject* s);

/* Runs `test` on every solver with A in every form, and frees A. */
void on_every_solver(triplets A, void (*test)(subject* s, triplets* A));

/* Uniform in [-1, 1). */
N_Vector rough_vector(long n, uint64_t seed);

#endif
