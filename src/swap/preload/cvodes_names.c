/* The names that CVODES has beyond CVODE, as the preloaded library exports them. */
#include "swap/preload/define.h"

#include "swap/cvodes_list.h"

#ifdef SUNDIALS_CVODES
#define FREES_PART(name)                                                                           \
  PEXPRK_EXPORT void name(void* mem) {                                                             \
    void (*const target)(void*) = TARGET(name, mem);                                               \
    if (target) target(mem);                                                                       \
  }

FREES_PART(CVodeAdjFree)
FREES_PART(CVodeQuadFree)
FREES_PART(CVodeQuadSensFree)
FREES_PART(CVodeSensFree)

PEXPRK_EXPORT void* CVodeGetAdjCVodeBmem(void* cvode_mem, int which) {
  void* (*const target)(void*, int) = TARGET(CVodeGetAdjCVodeBmem, cvode_mem);
  return target ? target(cvode_mem, which) : NULL;
}
#endif
