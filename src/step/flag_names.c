/* Flags as text. */
#include <pexprk/pexpstep.h>
#include <stdlib.h>
#include <string.h>

#define NAMED(flag)                                                                                \
  case flag: return #flag

static const char* flag_name(long flag) {
  switch (flag) {
    NAMED(ARK_SUCCESS);
    NAMED(ARK_TSTOP_RETURN);
    NAMED(ARK_ROOT_RETURN);
    NAMED(ARK_WARNING);
    NAMED(ARK_TOO_MUCH_WORK);
    NAMED(ARK_TOO_MUCH_ACC);
    NAMED(ARK_ERR_FAILURE);
    NAMED(ARK_CONV_FAILURE);
    NAMED(ARK_LINIT_FAIL);
    NAMED(ARK_LSETUP_FAIL);
    NAMED(ARK_LSOLVE_FAIL);
    NAMED(ARK_RHSFUNC_FAIL);
    NAMED(ARK_FIRST_RHSFUNC_ERR);
    NAMED(ARK_REPTD_RHSFUNC_ERR);
    NAMED(ARK_UNREC_RHSFUNC_ERR);
    NAMED(ARK_RTFUNC_FAIL);
    NAMED(ARK_MASSINIT_FAIL);
    NAMED(ARK_MASSSETUP_FAIL);
    NAMED(ARK_MASSSOLVE_FAIL);
    NAMED(ARK_MASSMULT_FAIL);
    NAMED(ARK_CONSTR_FAIL);
    NAMED(ARK_MEM_FAIL);
    NAMED(ARK_MEM_NULL);
    NAMED(ARK_ILL_INPUT);
    NAMED(ARK_NO_MALLOC);
    NAMED(ARK_BAD_K);
    NAMED(ARK_BAD_T);
    NAMED(ARK_BAD_DKY);
    NAMED(ARK_TOO_CLOSE);
    NAMED(ARK_POSTPROCESS_STEP_FAIL);
    NAMED(ARK_POSTPROCESS_STAGE_FAIL);
    NAMED(ARK_USER_PREDICT_FAIL);
    NAMED(ARK_INTERP_FAIL);
    NAMED(ARK_INVALID_TABLE);
#ifdef PEXPRK_HAVE_ADAPTCONTROLLER
    NAMED(ARK_CONTROLLER_ERR);
#endif
#ifdef ARK_PRESTEPFN_FAIL
    NAMED(ARK_PRESTEPFN_FAIL);
    NAMED(ARK_POSTSTEPFN_FAIL);
    NAMED(ARK_PRERHSFN_FAIL);
#endif
  default: return "NONE";
  }
}

static const char* linear_flag_name(long flag) {
  switch (flag) {
    NAMED(ARKLS_SUCCESS);
    NAMED(ARKLS_MEM_NULL);
    NAMED(ARKLS_LMEM_NULL);
    NAMED(ARKLS_ILL_INPUT);
    NAMED(ARKLS_MEM_FAIL);
    NAMED(ARKLS_PMEM_NULL);
    NAMED(ARKLS_MASSMEM_NULL);
    NAMED(ARKLS_JACFUNC_UNRECVR);
    NAMED(ARKLS_JACFUNC_RECVR);
    NAMED(ARKLS_MASSFUNC_UNRECVR);
    NAMED(ARKLS_MASSFUNC_RECVR);
    NAMED(ARKLS_SUNMAT_FAIL);
    NAMED(ARKLS_SUNLS_FAIL);
  default: return "NONE";
  }
}

static char* copy_of(const char* name) {
  char* const copy = malloc(strlen(name) + 1);
  return copy ? memcpy(copy, name, strlen(name) + 1) : NULL;
}

char* PEXPStepGetReturnFlagName(long int flag) { return copy_of(flag_name(flag)); }

char* PEXPStepGetLinReturnFlagName(long int flag) { return copy_of(linear_flag_name(flag)); }
