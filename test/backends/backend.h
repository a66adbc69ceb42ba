/* A kind of N_Vector, and a model problem whose callbacks work on any kind. */
#ifndef BACKEND_H
#define BACKEND_H

#include "problem.h"

typedef struct {
  N_Vector (*create)(long n);
  /* `all` holds every entry, on every rank. */
  void (*read)(N_Vector v, double* all);
  void (*write)(const double* all, N_Vector v);
  void (*destroy)(N_Vector v);
  /* The ManyVector of two such vectors, and its blocks. */
  N_Vector (*join)(N_Vector* two);
  N_Vector (*block)(N_Vector many, sunindextype index);
  bool takes_matrix;
} backend;

/* The user data of the callbacks below. */
typedef struct {
  const backend* vectors;
  problem* p;
  N_Vector y;       /* of that kind; the initial state at first */
  N_Vector in, out; /* serial work space */
} fixture;

fixture fixture_create(const backend* vectors, const char* problem_name, long n);
void fixture_free(fixture* f);

int fixture_transport(sunrealtype t, N_Vector y, N_Vector ydot, void* data);
int fixture_reaction(sunrealtype t, N_Vector y, N_Vector ydot, void* data);
int fixture_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data);
int fixture_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy, void* data,
                  N_Vector tmp);
int fixture_atimes(void* data, N_Vector v, N_Vector Av);

/* The same tests for every kind, on n x n points. */
void check_solvers(const backend* vectors, long n);
void check_integrator(const backend* vectors, long n);
/* n is an odd multiple of 5. `reachable` says that the entries lie in arrays. */
void check_blocks(const backend* vectors, long n, bool reachable);

#endif
