/* What an N_Vector is made of. Contents are read through the public headers, so that the library
 * links to no vector module. */
#include "kernel/memory.h"
#include "operator/vector.h"

#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <string.h>

#ifdef SUNDIALS_NVECTOR_MANYVECTOR
#include <nvector/nvector_manyvector.h>
#endif
#ifdef SUNDIALS_NVECTOR_OPENMP
#include <nvector/nvector_openmp.h>
#endif
#ifdef SUNDIALS_NVECTOR_PTHREADS
#include <nvector/nvector_pthreads.h>
#endif
#ifdef PEXPRK_HAVE_MPI
#include <nvector/nvector_mpimanyvector.h>
#include <nvector/nvector_parallel.h>
#endif

/* The vector is asked only if it looks like one of SUNDIALS', all of which have the local
 * reductions. */
static N_Vector_ID id_of(N_Vector v) {
  const struct _generic_N_Vector_Ops* const ops = v->ops;
  if (pexp_vec_is_plain(v)) return SUNDIALS_NVEC_SERIAL;
  const bool tells =
      ops->nvgetvectorid == N_VGetVectorID_Serial ||
      (ops->nvgetvectorid && ops->nvwsqrsummasklocal && ops->nvlinearsum != N_VLinearSum_Serial);
  return tells && !pexp_vec_is_marked(v) ? ops->nvgetvectorid(v) : SUNDIALS_NVEC_CUSTOM;
}

/* Also points at the flag by which the vector owns its array. */
static bool open_array(N_Vector v, pexp_array* array, sunbooleantype** owns) {
  if (!v->ops->nvgetarraypointer) return false;
  switch (id_of(v)) {
  case SUNDIALS_NVEC_SERIAL:
    *array = (pexp_array){NV_DATA_S(v), (size_t)NV_LENGTH_S(v), 1};
    *owns = &NV_OWN_DATA_S(v);
    return true;
#ifdef SUNDIALS_NVECTOR_OPENMP
  case SUNDIALS_NVEC_OPENMP:
    *array = (pexp_array){NV_DATA_OMP(v), (size_t)NV_LENGTH_OMP(v), NV_NUM_THREADS_OMP(v)};
    *owns = &NV_OWN_DATA_OMP(v);
    return true;
#endif
#ifdef SUNDIALS_NVECTOR_PTHREADS
  case SUNDIALS_NVEC_PTHREADS:
    *array = (pexp_array){NV_DATA_PT(v), (size_t)NV_LENGTH_PT(v), NV_NUM_THREADS_PT(v)};
    *owns = &NV_OWN_DATA_PT(v);
    return true;
#endif
  default: return false;
  }
}

/* The operations that we call, or that the kernels stand in for. A module that the program has not
 * linked leaves its functions NULL, and nothing to compare with. */
/* clang-format off */
#define STOCK_FUNCTIONS(each, module)                                                              \
  each(nvlinearsum, N_VLinearSum_##module) each(nvconst, N_VConst_##module)                        \
  each(nvscale, N_VScale_##module) each(nvabs, N_VAbs_##module) each(nvinv, N_VInv_##module)       \
  each(nvaddconst, N_VAddConst_##module) each(nvdotprod, N_VDotProd_##module)                      \
  each(nvprod, N_VProd_##module) each(nvdiv, N_VDiv_##module)                                      \
  each(nvmaxnorm, N_VMaxNorm_##module) each(nvmin, N_VMin_##module)                                \
  each(nvclone, N_VClone_##module) each(nvdestroy, N_VDestroy_##module)                            \
  each(nvgetlength, N_VGetLength_##module)
#define ARRAY_FUNCTIONS(each, module)                                                              \
  each(nvgetarraypointer, N_VGetArrayPointer_##module)                                             \
  each(nvsetarraypointer, N_VSetArrayPointer_##module)
#define FUSED_FUNCTIONS(each, module)                                                              \
  each(nvlinearcombination, N_VLinearCombination_##module)                                         \
  each(nvdotprodmulti, N_VDotProdMulti_##module)
#define MPI_FUNCTIONS(each, module)                                                                \
  FUSED_FUNCTIONS(each, module) each(nvgetcommunicator, N_VGetCommunicator_##module)               \
  each(nvdotprodlocal, N_VDotProdLocal_##module)                                                   \
  each(nvdotprodmultiallreduce, N_VDotProdMultiAllReduce_##module)
#define SHARED_FUNCTIONS(each, module) ARRAY_FUNCTIONS(each, module) FUSED_FUNCTIONS(each, module)
#define PARALLEL_FUNCTIONS(each, module) ARRAY_FUNCTIONS(each, module) MPI_FUNCTIONS(each, module)
/* clang-format on */
#define WEAK(operation, function) extern __typeof__(function)(function) __attribute__((weak));
#define OR_REPLACED(operation, function)                                                           \
  || (v->ops->operation && (function) && !PEXP_IS_STOCK(v->ops->operation, function, shift))
#define MODULE(module, MORE_FUNCTIONS)                                                             \
  STOCK_FUNCTIONS(WEAK, module)                                                                    \
  MORE_FUNCTIONS(WEAK, module)                                                                     \
  WEAK(, N_VWrmsNorm_##module)                                                                     \
  WEAK(, N_VCloneEmpty_##module) static bool is_altered_##module(N_Vector v, bool norm) {          \
    const uintptr_t shift = PEXP_SHIFT(v->ops->nvcloneempty, N_VCloneEmpty_##module);              \
    if (norm) return false OR_REPLACED(nvwrmsnorm, N_VWrmsNorm_##module);                          \
    return false STOCK_FUNCTIONS(OR_REPLACED, module) MORE_FUNCTIONS(OR_REPLACED, module);         \
  }

MODULE(Serial, SHARED_FUNCTIONS)
#ifdef SUNDIALS_NVECTOR_OPENMP
MODULE(OpenMP, SHARED_FUNCTIONS)
#endif
#ifdef SUNDIALS_NVECTOR_PTHREADS
MODULE(Pthreads, SHARED_FUNCTIONS)
#endif
#ifdef SUNDIALS_NVECTOR_MANYVECTOR
#define N_VDotProd_ManyVector N_VDotProdLocal_ManyVector
#define N_VMaxNorm_ManyVector N_VMaxNormLocal_ManyVector
#define N_VMin_ManyVector N_VMinLocal_ManyVector
MODULE(ManyVector, FUSED_FUNCTIONS)
#endif
#ifdef PEXPRK_HAVE_MPI
MODULE(Parallel, PARALLEL_FUNCTIONS)
MODULE(MPIManyVector, MPI_FUNCTIONS)
#endif

/* Whether the norm, or else any other of those operations, is not SUNDIALS' own. */
static bool is_altered(N_Vector v, bool norm) {
  switch (id_of(v)) {
  case SUNDIALS_NVEC_SERIAL:
    return is_altered_Serial(v, norm) || (!norm && v->ops->nvgetcommunicator);
#ifdef SUNDIALS_NVECTOR_OPENMP
  case SUNDIALS_NVEC_OPENMP: return is_altered_OpenMP(v, norm);
#endif
#ifdef SUNDIALS_NVECTOR_PTHREADS
  case SUNDIALS_NVEC_PTHREADS: return is_altered_Pthreads(v, norm);
#endif
#ifdef SUNDIALS_NVECTOR_MANYVECTOR
  case SUNDIALS_NVEC_MANYVECTOR: return is_altered_ManyVector(v, norm);
#endif
#ifdef PEXPRK_HAVE_MPI
  case SUNDIALS_NVEC_PARALLEL: return is_altered_Parallel(v, norm);
  case SUNDIALS_NVEC_MPIMANYVECTOR:
  case SUNDIALS_NVEC_MPIPLUSX: return is_altered_MPIManyVector(v, norm);
#endif
  default: return false;
  }
}

bool pexp_vec_has_own_norm(N_Vector v) { return !pexp_vec_is_plain(v) && is_altered(v, true); }
bool pexp_vec_has_own_arithmetic(N_Vector v) { return is_altered(v, false); }

N_Vector_ID pexp_plain_vector_id(N_Vector v) {
  (void)v;
  return SUNDIALS_NVEC_SERIAL;
}

bool pexp_vec_array(N_Vector v, pexp_array* array) {
  sunbooleantype* owns = NULL;
  if (pexp_vec_is_plain(v)) {
    *array = (pexp_array){NV_DATA_S(v), (size_t)NV_LENGTH_S(v), 1};
    return true;
  }
  return open_array(v, array, &owns) && !is_altered(v, false);
}

static bool tells_length(N_Vector v) {
  return v->ops->nvgetlength && pexp_vec_offers(v, PEXP_LENGTH);
}

bool pexp_vec_has_length(N_Vector v) {
  pexp_array array;
  return pexp_vec_is_plain(v) || tells_length(v) || pexp_vec_array(v, &array);
}

sunindextype pexp_vec_length(N_Vector v) {
  const sunindextype guess = 256;
  pexp_array array;
  if (pexp_vec_is_plain(v)) return NV_LENGTH_S(v);
  if (tells_length(v)) return N_VGetLength(v);
  return pexp_vec_array(v, &array) ? (sunindextype)array.n : guess;
}

bool pexp_vec_is_empty(N_Vector v) { return !pexp_vec_is_foreign(v) && pexp_vec_length(v) < 1; }

static int open_blocks(N_Vector v, N_Vector** blocks) {
  switch (id_of(v)) {
#ifdef SUNDIALS_NVECTOR_MANYVECTOR
  case SUNDIALS_NVEC_MANYVECTOR:
    *blocks = ((N_VectorContent_ManyVector)v->content)->subvec_array;
    return (int)((N_VectorContent_ManyVector)v->content)->num_subvectors;
#endif
#ifdef PEXPRK_HAVE_MPI
  case SUNDIALS_NVEC_MPIMANYVECTOR:
  case SUNDIALS_NVEC_MPIPLUSX:
    *blocks = ((N_VectorContent_MPIManyVector)v->content)->subvec_array;
    return (int)((N_VectorContent_MPIManyVector)v->content)->num_subvectors;
#endif
  default: return 0;
  }
}

int pexp_vec_blocks(N_Vector v) {
  N_Vector* blocks = NULL;
  return open_blocks(v, &blocks);
}

N_Vector pexp_vec_block(N_Vector v, int block) {
  N_Vector* blocks = NULL;
  return open_blocks(v, &blocks) > block && blocks ? blocks[block] : NULL;
}

bool pexp_vec_is_foreign(N_Vector v) {
  if (pexp_vec_is_plain(v)) return false;
  for (int b = 0; b < pexp_vec_blocks(v); b++)
    if (pexp_vec_is_foreign(pexp_vec_block(v, b))) return true;
  return id_of(v) == SUNDIALS_NVEC_CUSTOM || is_altered(v, false);
}

const char* pexp_vec_missing_operation(N_Vector v) {
  const struct _generic_N_Vector_Ops* const ops = v->ops;
  if (!ops->nvclone || !ops->nvdestroy) return "N_VClone or N_VDestroy";
  if (!ops->nvlinearsum || !ops->nvconst || !ops->nvscale)
    return "N_VLinearSum, N_VConst or N_VScale";
  if (!ops->nvabs || !ops->nvinv || !ops->nvwrmsnorm) return "N_VAbs, N_VInv or N_VWrmsNorm";
  if (!ops->nvprod && !ops->nvdiv) return "N_VProd and N_VDiv";
  return NULL;
}

bool pexp_vec_alike(N_Vector a, N_Vector b) {
  pexp_array first, second;
  sunbooleantype* owns = NULL;
  if (pexp_vec_is_marked(a) || pexp_vec_is_marked(b))
    return !tells_length(a) || !tells_length(b) || pexp_vec_length(a) == pexp_vec_length(b);
  if (id_of(a) != id_of(b)) return false;
  if (open_array(a, &first, &owns) && open_array(b, &second, &owns)) return first.n == second.n;
  if (pexp_vec_length(a) != pexp_vec_length(b)) return false;
  if (pexp_vec_blocks(a) != pexp_vec_blocks(b)) return false;
  for (int i = 0; i < pexp_vec_blocks(a); i++)
    if (!pexp_vec_alike(pexp_vec_block(a, i), pexp_vec_block(b, i))) return false;
  return true;
}

static N_Vector clone_array(N_Vector like, size_t n) {
  N_Vector v = like->ops->nvcloneempty(like);
  if (!v) return NULL;
  v->sunctx = like->sunctx;
  pexp_array array;
  sunbooleantype* owns = NULL;
  double* const data = open_array(v, &array, &owns) ? pexp_alloc_aligned(n * sizeof *data) : NULL;
  if (!data) {
    N_VDestroy(v);
    return NULL;
  }
  N_VSetArrayPointer(data, v);
  *owns = SUNTRUE;
  return v;
}

/* Unless it was built with its checks, SUNDIALS 7 gives a clone whose array it could not allocate.
 */
static bool lacks_array(N_Vector v) {
  if (v->ops->nvclone == N_VClone_Serial) return NV_LENGTH_S(v) > 0 && !NV_DATA_S(v);
  for (int b = 0; b < pexp_vec_blocks(v); b++)
    if (lacks_array(pexp_vec_block(v, b))) return true;
  pexp_array array;
#ifdef PEXPRK_HAVE_MPI
  if (id_of(v) == SUNDIALS_NVEC_PARALLEL && !is_altered(v, false))
    return NV_LOCLENGTH_P(v) > 0 && !NV_DATA_P(v);
#endif
  return pexp_vec_array(v, &array) && array.n && !array.data;
}

/* Not N_VClone, which in SUNDIALS 6 writes through the result even when that is NULL. */
static N_Vector clone_by_operation(N_Vector like) {
  N_Vector v = like->ops->nvclone(like);
  if (!v) return NULL;
  v->sunctx = like->sunctx;
  if (pexp_vec_is_marked(like)) pexp_vec_mark(v, pexp_vec_repertoire(like));
  if (!lacks_array(v)) return v;
  N_VDestroy(v);
  return NULL;
}

N_Vector pexp_vec_clone(N_Vector like) {
  pexp_array array;
  if (!pexp_vec_array(like, &array) || !like->ops->nvcloneempty || !like->ops->nvsetarraypointer)
    return clone_by_operation(like);
  N_Vector v = clone_array(like, array.n);
  if (v && id_of(v) == SUNDIALS_NVEC_SERIAL && !is_altered(v, true))
    v->ops->nvgetvectorid = pexp_plain_vector_id;
  return v;
}

/* That leaves the arithmetic alone, but SUNDIALS would seldom call it. */
static bool has_own_empty_clone(N_Vector v) {
  return v->ops->nvclone == N_VClone_Serial && v->ops->nvcloneempty &&
         v->ops->nvcloneempty != N_VCloneEmpty_Serial;
}

N_Vector pexp_vec_wary_copy(N_Vector y) {
  if (!y || !y->ops || pexp_vec_missing_operation(y)) return NULL;
  N_Vector copy = pexp_vec_is_foreign(y) || has_own_empty_clone(y) ? clone_by_operation(y) : NULL;
  if (!copy) return NULL;
  if (copy->ops != y->ops) pexp_vec_mark(copy, PEXP_BASIC_OPERATIONS);
  N_VScale(1, y, copy);
  return copy;
}

bool pexp_vec_provide(N_Vector like, N_Vector* slots, int count) {
  for (int i = 0; i < count; i++) {
    if (!slots[i]) slots[i] = pexp_vec_clone(like);
    if (!slots[i]) return false;
  }
  return true;
}

bool pexp_vec_needs_headroom(N_Vector v) {
  return pexp_is_distributed(v) || pexp_vec_is_foreign(v);
}

bool pexp_vec_has_room(N_Vector like, int count) {
  N_Vector* const slots = calloc((size_t)count, sizeof(N_Vector));
  const bool has_room = slots && pexp_vec_provide(like, slots, count);
  if (slots) pexp_vec_release(slots, count);
  free(slots);
  return has_room;
}

void pexp_vec_release(N_Vector* slots, int count) {
  for (int i = 0; i < count; i++) {
    if (slots[i]) N_VDestroy(slots[i]);
    slots[i] = NULL;
  }
}

static sunindextype local_length_of_array(N_Vector v) {
  if (!pexp_is_distributed(v)) return pexp_vec_has_length(v) ? pexp_vec_length(v) : -1;
#ifdef PEXPRK_HAVE_MPI
  if (id_of(v) == SUNDIALS_NVEC_PARALLEL) return NV_LOCLENGTH_P(v);
#endif
#if PEXP_SUNDIALS_VERSION >= 60500
  if (v->ops->nvgetlocallength) return N_VGetLocalLength(v);
#endif
  return -1;
}

sunindextype pexp_vec_local_length(N_Vector v) {
  if (pexp_vec_is_plain(v)) return NV_LENGTH_S(v);
  sunindextype n = 0;
  for (int i = 0; i < pexp_vec_blocks(v); i++) {
    const sunindextype own = pexp_vec_local_length(pexp_vec_block(v, i));
    if (own < 0) return -1;
    n += own;
  }
  if (pexp_vec_blocks(v)) return n;
  if (!v->ops->nvgetarraypointer || v->ops->nvgetdevicearraypointer ||
      !pexp_vec_offers(v, PEXP_ENTRIES))
    return -1;
  n = local_length_of_array(v);
  return n > 0 && !N_VGetArrayPointer(v) ? -1 : n;
}

int pexp_vec_threads(N_Vector v) {
  pexp_array array;
  while (pexp_vec_blocks(v)) v = pexp_vec_block(v, 0);
  return pexp_vec_array(v, &array) ? array.threads : 1;
}

bool pexp_vec_packable(N_Vector v) {
  return !pexp_is_distributed(v) && pexp_vec_local_length(v) >= 0;
}

size_t pexp_vec_pack(N_Vector v, double* flat) {
  size_t n = 0;
  for (int i = 0; i < pexp_vec_blocks(v); i++) n += pexp_vec_pack(pexp_vec_block(v, i), flat + n);
  if (pexp_vec_blocks(v)) return n;
  n = (size_t)local_length_of_array(v);
  if (n) memcpy(flat, N_VGetArrayPointer(v), n * sizeof *flat);
  return n;
}

size_t pexp_vec_unpack(const double* flat, N_Vector v) {
  size_t n = 0;
  for (int i = 0; i < pexp_vec_blocks(v); i++) n += pexp_vec_unpack(flat + n, pexp_vec_block(v, i));
  if (pexp_vec_blocks(v)) return n;
  n = (size_t)local_length_of_array(v);
  if (n) memcpy(N_VGetArrayPointer(v), flat, n * sizeof *flat);
  return n;
}
