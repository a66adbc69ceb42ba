#include "opaque.h"

#include "check.h"

#include <math.h>
#include <stdlib.h>

/* Behind a tag, so that code that takes the content for a serial vector's goes wrong at once. */
typedef struct {
  long tag[4];
  N_Vector values;
} content;

static N_Vector in(N_Vector v) { return ((content*)v->content)->values; }

double* opaque_values(N_Vector v) { return N_VGetArrayPointer(in(v)); }

/* Like device memory, a new vector holds nothing of use. */
static N_Vector clone(N_Vector like) {
  N_Vector v = opaque_create(N_VGetLength(in(like)));
  N_VConst(NAN, v);
  return v;
}

static void destroy(N_Vector v) {
  N_VDestroy(in(v));
  free(v->content);
  N_VFreeEmpty(v);
}

static N_Vector_ID get_id(N_Vector v) { return SUNDIALS_NVEC_CUSTOM; }
static sunindextype length(N_Vector v) { return N_VGetLength(in(v)); }
static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  N_VLinearSum(a, in(x), b, in(y), in(z));
}
static void constant(double c, N_Vector z) { N_VConst(c, in(z)); }
static void product(N_Vector x, N_Vector y, N_Vector z) { N_VProd(in(x), in(y), in(z)); }
static void quotient(N_Vector x, N_Vector y, N_Vector z) { N_VDiv(in(x), in(y), in(z)); }
static void scale(double c, N_Vector x, N_Vector z) { N_VScale(c, in(x), in(z)); }
static void absolute(N_Vector x, N_Vector z) { N_VAbs(in(x), in(z)); }
static void inverse(N_Vector x, N_Vector z) { N_VInv(in(x), in(z)); }
static void add_constant(N_Vector x, double b, N_Vector z) { N_VAddConst(in(x), b, in(z)); }
static double dot(N_Vector x, N_Vector y) { return N_VDotProd(in(x), in(y)); }
static double max_norm(N_Vector x) { return N_VMaxNorm(in(x)); }
static double wrms_norm(N_Vector x, N_Vector w) { return N_VWrmsNorm(in(x), in(w)); }
static double least(N_Vector x) { return N_VMin(in(x)); }
static double least_quotient(N_Vector x, N_Vector y) { return N_VMinQuotient(in(x), in(y)); }
static sunbooleantype constraint_mask(N_Vector c, N_Vector x, N_Vector m) {
  return N_VConstrMask(in(c), in(x), in(m));
}

N_Vector opaque_create(long n) {
  N_Vector v = N_VNewEmpty(test_context());
  *v->ops = (struct _generic_N_Vector_Ops){.nvgetvectorid = get_id,
                                           .nvclone = clone,
                                           .nvdestroy = destroy,
                                           .nvgetlength = length,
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
  content* const own = calloc(1, sizeof *own);
  if (own) own->values = test_vector(n, NULL);
  v->content = own;
  return v;
}
