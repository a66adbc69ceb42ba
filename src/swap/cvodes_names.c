/* The swapped forms of what CVODES has beyond CVODE. */
#include "swap/define.h"

#include "swap/cvodes_list.h"

#ifdef SUNDIALS_CVODES
PEXPRK_EXPORT void pexprk_CVodeAdjFree(void* mem) {}
PEXPRK_EXPORT void pexprk_CVodeQuadFree(void* mem) {}
PEXPRK_EXPORT void pexprk_CVodeQuadSensFree(void* mem) {}
PEXPRK_EXPORT void pexprk_CVodeSensFree(void* mem) {}

PEXPRK_EXPORT void* pexprk_CVodeGetAdjCVodeBmem(void* mem, int which) {
  const char* const function = "CVodeGetAdjCVodeBmem";
  pexp_step* const m = mem;
  (void)(pexp_is_step(mem) ? IS_OFF(ADJ) : pexp_report_null(function));
  return NULL;
}
#endif
