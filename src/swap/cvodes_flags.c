/* The names of the flags that CVODES has beyond CVODE, whose header excludes that one's. */
#include "swap/swap.h"

#ifdef SUNDIALS_CVODES
#include <cvodes/cvodes.h>
#endif

#define NAMED(flag)                                                                                \
  case flag: return #flag

const char* pexp_cvodes_flag_name(long flag) {
  switch (flag) {
#ifdef SUNDIALS_CVODES
    NAMED(CV_NO_QUAD);
    NAMED(CV_QRHSFUNC_FAIL);
    NAMED(CV_FIRST_QRHSFUNC_ERR);
    NAMED(CV_REPTD_QRHSFUNC_ERR);
    NAMED(CV_UNREC_QRHSFUNC_ERR);
    NAMED(CV_NO_SENS);
    NAMED(CV_SRHSFUNC_FAIL);
    NAMED(CV_FIRST_SRHSFUNC_ERR);
    NAMED(CV_REPTD_SRHSFUNC_ERR);
    NAMED(CV_UNREC_SRHSFUNC_ERR);
    NAMED(CV_BAD_IS);
    NAMED(CV_NO_QUADSENS);
    NAMED(CV_QSRHSFUNC_FAIL);
    NAMED(CV_FIRST_QSRHSFUNC_ERR);
    NAMED(CV_REPTD_QSRHSFUNC_ERR);
    NAMED(CV_UNREC_QSRHSFUNC_ERR);
    NAMED(CV_CONTEXT_ERR);
    NAMED(CV_PROJ_MEM_NULL);
    NAMED(CV_PROJFUNC_FAIL);
    NAMED(CV_REPTD_PROJFUNC_ERR);
#ifdef CV_BAD_TINTERP
    NAMED(CV_BAD_TINTERP);
#endif
    NAMED(CV_NO_ADJ);
    NAMED(CV_NO_FWD);
    NAMED(CV_NO_BCK);
    NAMED(CV_BAD_TB0);
    NAMED(CV_REIFWD_FAIL);
    NAMED(CV_FWD_FAIL);
    NAMED(CV_GETY_BADT);
#endif
  default: return NULL;
  }
}
