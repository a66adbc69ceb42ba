#include "swap/preload/entries.h"

#include "swap/preload/lookup.h"

#include <math.h>

static N_Vector_ID id_of(N_Vector v) {
  return v->ops->nvgetvectorid ? v->ops->nvgetvectorid(v) : SUNDIALS_NVEC_CUSTOM;
}

/* The content of each of these begins with its local length. */
static bool is_array(N_Vector v) {
  const N_Vector_ID id = id_of(v);
  return v->ops->nvgetarraypointer && (id == SUNDIALS_NVEC_SERIAL || id == SUNDIALS_NVEC_PARALLEL ||
                                       id == SUNDIALS_NVEC_OPENMP || id == SUNDIALS_NVEC_PTHREADS);
}

static pexp_function of_many(N_Vector v, const char* plain, const char* distributed) {
  const N_Vector_ID id = id_of(v);
  const void* const module = (const void*)v->ops->nvclone;
  if (id == SUNDIALS_NVEC_MANYVECTOR) return pexp_stock_function(plain, module);
  const bool is_many = id == SUNDIALS_NVEC_MPIMANYVECTOR || id == SUNDIALS_NVEC_MPIPLUSX;
  return is_many ? pexp_stock_function(distributed, module) : NULL;
}

/* False if some part is out of reach. */
static bool walk(N_Vector y, N_Vector weights, pexp_array_fn visit, void* data) {
  if (is_array(y)) {
    visit(data, y->ops->nvgetarraypointer(y), weights ? y->ops->nvgetarraypointer(weights) : NULL,
          (size_t) * (const sunindextype*)y->content);
    return true;
  }
  sunindextype (*const count)(N_Vector) = (sunindextype(*)(N_Vector))of_many(
      y, "N_VGetNumSubvectors_ManyVector", "N_VGetNumSubvectors_MPIManyVector");
  N_Vector (*const part)(N_Vector, sunindextype) = (N_Vector(*)(N_Vector, sunindextype))of_many(
      y, "N_VGetSubvector_ManyVector", "N_VGetSubvector_MPIManyVector");
  if (!count || !part) return false;
  for (sunindextype i = 0; i < count(y); i++)
    if (!walk(part(y, i), weights ? part(weights, i) : NULL, visit, data)) return false;
  return true;
}

static void add_length(void* data, const double* y, const double* weights, size_t n) {
  (void)y, (void)weights;
  *(size_t*)data += n;
}

/* It overwrites `work`, which holds the weights if they are wanted. */
static void take_norms(pexp_entries* entries, N_Vector work, bool weighed) {
  const struct _generic_N_Vector_Ops* const ops = entries->y->ops;
  const double least = weighed && ops->nvmin ? ops->nvmin(work) : 0;
  ops->nvconst(1, work);
  entries->norm[0] = ops->nvwrmsnorm(entries->y, work);
  entries->norm[1] = ops->nvmaxnorm ? ops->nvmaxnorm(entries->y) : 0;
  entries->norm[2] = ops->nvmin ? ops->nvmin(entries->y) : 0;
  for (int i = 0; i < PEXP_NORMS; i++) entries->least_weight[i] = least;
  entries->count = PEXP_NORMS;
}

bool pexp_open_entries(pexp_entries* entries, N_Vector y, const pexp_counters_of* weighing,
                       bool may_take_norms) {
  *entries = (pexp_entries){.y = y};
  entries->from_norms = !walk(y, NULL, add_length, &entries->count);
  if (entries->from_norms && !may_take_norms) return false;
  if (!weighing && !entries->from_norms) return true;
  entries->weights = y->ops->nvclone(y);
  if (entries->weights) entries->weights->sunctx = y->sunctx;
  if (!entries->weights || (weighing && !pexp_read_weights(weighing, entries->weights))) {
    pexp_close_entries(entries);
    return false;
  }
  if (entries->from_norms) take_norms(entries, entries->weights, weighing);
  return true;
}

void pexp_close_entries(pexp_entries* entries) {
  if (entries->weights) entries->weights->ops->nvdestroy(entries->weights);
}

void pexp_visit_entries(const pexp_entries* entries, pexp_array_fn visit, void* data) {
  if (entries->from_norms)
    visit(data, entries->norm, entries->least_weight, PEXP_NORMS);
  else
    walk(entries->y, entries->weights, visit, data);
}
