#include "watched.h"

#include "names.h"

#include <math.h>
#include <stdlib.h>

enum { GHOSTS = 2 };

typedef struct {
  watch* watch;
  long n;
  double cells[];
} content;

static content* in(N_Vector v) { return v->content; }

double* watched_values(N_Vector v) { return in(v)->cells + GHOSTS; }

#define AT(v) watched_values(v)[i]
#define EACH(v) for (long i = 0; i < in(v)->n; i++)

static bool has(N_Vector v, flaw f) { return in(v)->watch->flaw == f; }

static void note(operation o, N_Vector x, N_Vector y, N_Vector z) {
  in(x)->watch->calls[o] |= z == x ? OVER_FIRST : z && z == y ? OVER_SECOND : APART;
}

static N_Vector create(long n, watch* w) {
  N_Vector v = N_VNewEmpty(quiet_context());
  content* const c = malloc(sizeof *c + (size_t)(n + 2L * GHOSTS) * sizeof(double));
  if (!c) abort();
  *c = (content){w, n};
  for (long i = 0; i < n + 2L * GHOSTS; i++) c->cells[i] = NAN;
  v->content = c;
  return v;
}

static N_Vector clone(N_Vector like) {
  N_Vector v = create(in(like)->n, in(like)->watch);
  N_VCopyOps(like, v);
  return v;
}

static void destroy(N_Vector v) {
  free(v->content);
  N_VFreeEmpty(v);
}

/* The direct solvers of SUNDIALS 6 take no other. */
static N_Vector_ID id(N_Vector v) {
  note(ID, v, NULL, NULL);
  return SUNDIALS_NVEC_SERIAL;
}

static sunindextype length(N_Vector v) {
  note(LENGTH, v, NULL, NULL);
  return (sunindextype)(in(v)->n + (has(v, GHOST_COUNT) ? 2 * GHOSTS : 0));
}

static double* array(N_Vector v) {
  note(ARRAY, v, NULL, NULL);
  return watched_values(v);
}

static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  note(LINEAR_SUM, x, y, z);
  EACH(z) AT(z) = a * AT(x) + b * AT(y);
}

static void constant(double c, N_Vector z) {
  note(CONSTANT, z, NULL, NULL);
  EACH(z) AT(z) = c;
}

static void scale(double c, N_Vector x, N_Vector z) {
  note(SCALE, x, NULL, z);
  EACH(z) AT(z) = c * AT(x);
}

static void absolute(N_Vector x, N_Vector z) {
  note(ABS, x, NULL, z);
  EACH(z) AT(z) = fabs(AT(x));
}

static void inverse(N_Vector x, N_Vector z) {
  note(INV, x, NULL, z);
  EACH(z) AT(z) = has(z, COPY_FIRST) && z == x ? 1 : 1 / AT(x);
}

static void product(N_Vector x, N_Vector y, N_Vector z) {
  note(PROD, x, y, z);
  EACH(z) AT(z) = AT(x) * (has(z, COPY_FIRST) && z == y ? AT(x) : AT(y));
}

static void quotient(N_Vector x, N_Vector y, N_Vector z) {
  note(DIV, x, y, z);
  EACH(z) AT(z) = has(z, COPY_FIRST) && z == y ? 1 : AT(x) / AT(y);
}

static void add_constant(N_Vector x, double b, N_Vector z) {
  note(ADD_CONST, x, NULL, z);
  EACH(z) AT(z) = AT(x) + b;
}

static double dot(N_Vector x, N_Vector y) {
  double sum = 0;
  note(DOT_PROD, x, NULL, NULL);
  EACH(x) sum += AT(x) * AT(y);
  return sum;
}

static double wrms_norm(N_Vector x, N_Vector w) {
  double sum = 0, peak = 0;
  note(WRMS_NORM, x, NULL, NULL);
  EACH(x) sum += AT(x) * AT(w) * AT(x) * AT(w);
  if (has(x, NO_NORM)) return 0;
  if (!has(x, PEAK_NORM)) return sqrt(sum / (double)in(x)->n);
  EACH(x) peak = fmax(peak, fabs(AT(x) * AT(w)));
  return peak;
}

static double max_norm(N_Vector x) {
  double largest = -INFINITY;
  note(MAX_NORM, x, NULL, NULL);
  EACH(x) largest = fmax(largest, has(x, SIGNED) ? AT(x) : fabs(AT(x)));
  return largest;
}

static double least(N_Vector x) {
  double smallest = INFINITY;
  note(MIN, x, NULL, NULL);
  EACH(x) smallest = fmin(smallest, AT(x));
  return smallest;
}

static sunbooleantype constraint_mask(N_Vector c, N_Vector x, N_Vector m) {
  bool hold = true;
  note(CONSTRAINTS, c, NULL, NULL);
  EACH(m) hold &= (AT(m) = AT(c) * AT(x) < 0) == 0;
  return hold;
}

static double least_quotient(N_Vector x, N_Vector y) {
  double smallest = INFINITY;
  note(CONSTRAINTS, x, NULL, NULL);
  EACH(x) smallest = AT(y) != 0 ? fmin(smallest, AT(x) / AT(y)) : smallest;
  return smallest;
}

static double stub(N_Vector x) {
  note(OTHER, x, NULL, NULL);
  return 0;
}

static double stub_of_two(N_Vector x, N_Vector y) { return stub(x); }
static void stub_of_compare(double c, N_Vector x, N_Vector z) { stub(x); }
static void stub_of_pointer(double* data, N_Vector x) { stub(x); }
static int stub_of_sums(int count, N_Vector x, double* sums) { return (int)stub(x); }
static int stub_of_dots(int count, N_Vector x, N_Vector* y, double* dots) { return (int)stub(x); }

static N_Vector stub_of_clone(N_Vector x) {
  stub(x);
  return NULL;
}

static __typeof__(N_VGetCommunicator(NULL)) stub_of_communicator(N_Vector x) {
  stub(x);
  return 0;
}

static void add_stubs(N_Vector_Ops ops) {
  ops->nvgetcommunicator = stub_of_communicator;
  ops->nvl1norm = ops->nvmaxnormlocal = ops->nvminlocal = stub;
  ops->nvwl2norm = ops->nvdotprodlocal = ops->nvwsqrsumlocal = stub_of_two;
  ops->nvdotprodmulti = ops->nvdotprodmultilocal = stub_of_dots;
  ops->nvdotprodmultiallreduce = stub_of_sums;
  ops->nvsetarraypointer = stub_of_pointer;
  ops->nvcloneempty = stub_of_clone;
  ops->nvcompare = stub_of_compare;
}

N_Vector watched_create(long n, watch* w) {
  N_Vector v = create(n, w);
  *v->ops = (struct _generic_N_Vector_Ops){.nvgetvectorid = id,
                                           .nvclone = clone,
                                           .nvdestroy = destroy,
                                           .nvgetlength = length,
                                           .nvgetarraypointer = array,
                                           .nvlinearsum = linear_sum,
                                           .nvconst = constant,
                                           .nvprod = product,
                                           .nvdiv = quotient,
                                           .nvscale = scale,
                                           .nvabs = absolute,
                                           .nvinv = inverse,
                                           .nvaddconst = add_constant,
                                           .nvdotprod = dot,
                                           .nvmaxnorm = max_norm,
                                           .nvwrmsnorm = wrms_norm,
                                           .nvmin = least,
                                           .nvminquotient = least_quotient,
                                           .nvconstrmask = constraint_mask};
  add_stubs(v->ops);
  return v;
}
