#include "backend.h"

#include "check.h"

#include <arkode/arkode.h>

fixture fixture_create(const backend* vectors, const char* problem_name, long n) {
  problem* const p = problem_create(problem_name, n);
  const fixture f = {vectors, p, vectors->create(p->size), test_vector(p->size, NULL),
                     test_vector(p->size, NULL)};
  p->initial(p, N_VGetArrayPointer(f.in));
  vectors->write(N_VGetArrayPointer(f.in), f.y);
  return f;
}

void fixture_free(fixture* f) {
  f->vectors->destroy(f->y);
  N_VDestroy(f->in);
  N_VDestroy(f->out);
  problem_free(f->p);
}

static int through_serial(ARKRhsFn function, const fixture* f, N_Vector x, N_Vector result) {
  f->vectors->read(x, N_VGetArrayPointer(f->in));
  function(0, f->in, f->out, f->p);
  f->vectors->write(N_VGetArrayPointer(f->out), result);
  return 0;
}

int fixture_transport(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  return through_serial(problem_transport, data, y, ydot);
}

int fixture_reaction(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  return through_serial(problem_reaction, data, y, ydot);
}

int fixture_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  return through_serial(problem_rhs, data, y, ydot);
}

int fixture_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy, void* data,
                  N_Vector tmp) {
  return fixture_transport(t, v, Jv, data);
}

int fixture_atimes(void* data, N_Vector v, N_Vector Av) {
  return fixture_transport(0, v, Av, data);
}
