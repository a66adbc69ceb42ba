/* CVODE's life cycle and flags, where they differ from ARKODE's. CVODE's headers are read, and its
 * library is not called. */
#include <pexprk/swap_cvode.h>

#include "swap/swap.h"

#ifdef PEXP_HAVE_CVODE
#include "swap/cvode_headers.h"

#include <nvector/nvector_serial.h>
#include <string.h>

/* The other flags that PEXPStep returns have the same value in both packages. */
int pexp_cvode_flag(int flag) { return flag == ARK_CONSTR_FAIL ? CV_CONSTR_FAIL : flag; }

/* --- Creation. Options may come before CVodeInit, so the object starts on a stand-in problem. ---
 */

static int no_function_yet(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  (void)t, (void)y, (void)ydot, (void)user_data;
  return -1;
}

PEXPRK_EXPORT void* CVodeCreate(int lmm, SUNContext sunctx) {
  const char* const function = "CVodeCreate";
  if (!sunctx || (lmm != CV_ADAMS && lmm != CV_BDF)) {
    pexp_log_error(sunctx, ARK_ILL_INPUT, function,
                   sunctx ? "the method is neither CV_ADAMS nor CV_BDF" : "the SUNContext is NULL");
    return NULL;
  }
  N_Vector stand_in = N_VNew_Serial(1, sunctx);
  if (stand_in) N_VConst(0, stand_in);
  pexp_step* const m = pexp_swap_create(function, NULL, no_function_yet, 0, stand_in, sunctx);
  pexp_vec_release(&stand_in, 1);
  if (!m) return NULL;
  m->extension.translate_flag = pexp_cvode_flag;
  m->extension.clips_for_ever = true;
  m->hooks.processes_attempts = false;
  m->env.calls.residual_serves = m->env.calls.drops_writes = true;
  pexp_swap_of(m)->package = PEXP_CVODE;
  pexp_swap_of(m)->awaits_init = true;
  return m;
}

static int take_shape(pexp_step* m, N_Vector like) {
  if (like && like->ops && pexp_vec_alike(m->y, like)) return 0;
  return PEXPStepResize(m, like, 1, 0, NULL, NULL);
}

static int restart(pexp_step* m, ARKRhsFn f, double t0, N_Vector y0) {
  pexp_swap* const swap = pexp_swap_of(m);
  const bool had_stop = m->clock.has_stop; /* which CVODE keeps, unlike ARKODE */
  PEXP_TRY(PEXPStepReInit(m, NULL, f, t0, y0));
  m->clock.has_stop = had_stop;
  swap->awaits_init = false;
  swap->projection.evals = swap->projection.fails = 0;
  return 0;
}

int pexp_cvode_init(pexp_step* m, const char* function, ARKRhsFn f, double t0, N_Vector y0) {
  if (!f) return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the right-hand side is NULL");
  PEXP_TRY(take_shape(m, y0));
  m->env.calls.residual_fi = NULL;
  return restart(m, f, t0, y0);
}

int pexp_cvode_check_init(pexp_step* m, const char* function) {
  if (!pexp_swap_of(m)->awaits_init) return 0;
  return pexp_swap_fail(m, function, ARK_NO_MALLOC, "CVodeInit has not been called");
}

int pexp_cvode_reinit(pexp_step* m, const char* function, double t0, N_Vector y0) {
  PEXP_TRY(pexp_cvode_check_init(m, function));
  return restart(m, m->problem.given_fi, t0, y0);
}

/* A one-step method needs only the newest point of the history. */
int pexp_cvode_resize(pexp_step* m, const char* function, const double* t, const N_Vector* y,
                      int count) {
  PEXP_TRY(pexp_cvode_check_init(m, function));
  if (!t || !y || count < 1)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the history is empty");
  return PEXPStepResize(m, y[0], 1, t[0], NULL, NULL);
}

int pexp_cvode_evolve(pexp_step* m, const char* function, double tout, N_Vector yout, double* tret,
                      int itask) {
  PEXP_TRY(pexp_cvode_check_init(m, function));
  if (!m->tolerances.given)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT, "no tolerances have been set");
  return PEXPStepEvolve(m, tout, yout, tret, itask);
}

int pexp_cvode_set_most_order(pexp_step* m, const char* function, int order) {
  if (order < 1) return pexp_swap_fail(m, function, ARK_ILL_INPUT, "the order is below 1");
  pexp_swap_of(m)->most_order = order;
  return 0;
}

int pexp_cvode_set_constraints(pexp_step* m, N_Vector constraints) {
  if (constraints && pexp_swap_of(m)->awaits_init) PEXP_TRY(take_shape(m, constraints));
  return PEXPStepSetConstraints(m, constraints);
}

int pexp_cvode_set_linsys(pexp_step* m, pexp_plain_linsys_fn linsys) {
  if (linsys == m->problem.partition->given.plain_linsys) return 0;
  PEXP_TRY(PEXPStepSetJacFn(m, linsys ? NULL : m->problem.partition->given.jac));
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->problem.partition->given.plain_linsys = linsys;
  return 0;
}

/* --- The names of flags --- */

typedef struct {
  long flag;
  const char* name;
} named_flag;

#define NAMED(flag)                                                                                \
  { flag, #flag }

/* The list ends with a NULL name. The caller frees the result. */
static char* name_in(long flag, const named_flag* list, const char* otherwise) {
  while (list->name && list->flag != flag) list++;
  const char* const name = list->name ? list->name : otherwise ? otherwise : "NONE";
  char* const copy = malloc(strlen(name) + 1);
  return copy ? memcpy(copy, name, strlen(name) + 1) : NULL;
}

PEXPRK_EXPORT char* CVodeGetReturnFlagName(long int flag) {
  static const named_flag list[] = {NAMED(CV_SUCCESS),
                                    NAMED(CV_TSTOP_RETURN),
                                    NAMED(CV_ROOT_RETURN),
                                    NAMED(CV_WARNING),
                                    NAMED(CV_TOO_MUCH_WORK),
                                    NAMED(CV_TOO_MUCH_ACC),
                                    NAMED(CV_ERR_FAILURE),
                                    NAMED(CV_CONV_FAILURE),
                                    NAMED(CV_LINIT_FAIL),
                                    NAMED(CV_LSETUP_FAIL),
                                    NAMED(CV_LSOLVE_FAIL),
                                    NAMED(CV_RHSFUNC_FAIL),
                                    NAMED(CV_FIRST_RHSFUNC_ERR),
                                    NAMED(CV_REPTD_RHSFUNC_ERR),
                                    NAMED(CV_UNREC_RHSFUNC_ERR),
                                    NAMED(CV_RTFUNC_FAIL),
                                    NAMED(CV_NLS_INIT_FAIL),
                                    NAMED(CV_NLS_SETUP_FAIL),
                                    NAMED(CV_CONSTR_FAIL),
                                    NAMED(CV_NLS_FAIL),
                                    NAMED(CV_MEM_FAIL),
                                    NAMED(CV_MEM_NULL),
                                    NAMED(CV_ILL_INPUT),
                                    NAMED(CV_NO_MALLOC),
                                    NAMED(CV_BAD_K),
                                    NAMED(CV_BAD_T),
                                    NAMED(CV_BAD_DKY),
                                    NAMED(CV_TOO_CLOSE),
                                    NAMED(CV_VECTOROP_ERR),
                                    NAMED(CV_PROJ_MEM_NULL),
                                    NAMED(CV_PROJFUNC_FAIL),
                                    NAMED(CV_REPTD_PROJFUNC_ERR),
                                    NAMED(CV_CONTEXT_ERR),
                                    NAMED(CV_UNRECOGNIZED_ERR),
                                    {0, NULL}};
  return name_in(flag, list, pexp_cvodes_flag_name(flag));
}

PEXPRK_EXPORT char* CVodeGetLinReturnFlagName(long int flag) {
  static const named_flag list[] = {NAMED(CVLS_SUCCESS),
                                    NAMED(CVLS_MEM_NULL),
                                    NAMED(CVLS_LMEM_NULL),
                                    NAMED(CVLS_ILL_INPUT),
                                    NAMED(CVLS_MEM_FAIL),
                                    NAMED(CVLS_PMEM_NULL),
                                    NAMED(CVLS_JACFUNC_UNRECVR),
                                    NAMED(CVLS_JACFUNC_RECVR),
                                    NAMED(CVLS_SUNMAT_FAIL),
                                    NAMED(CVLS_SUNLS_FAIL),
                                    {0, NULL}};
  return name_in(flag, list, NULL);
}

PEXPRK_EXPORT char* CVDiagGetReturnFlagName(long int flag) {
  static const named_flag list[] = {
      NAMED(CVDIAG_SUCCESS),         NAMED(CVDIAG_MEM_NULL),      NAMED(CVDIAG_LMEM_NULL),
      NAMED(CVDIAG_ILL_INPUT),       NAMED(CVDIAG_MEM_FAIL),      NAMED(CVDIAG_INV_FAIL),
      NAMED(CVDIAG_RHSFUNC_UNRECVR), NAMED(CVDIAG_RHSFUNC_RECVR), {0, NULL}};
  return name_in(flag, list, NULL);
}

#if SUNDIALS_VERSION_MAJOR < 7
PEXPRK_EXPORT char* CVDlsGetReturnFlagName(long int flag) {
  return CVodeGetLinReturnFlagName(flag);
}
PEXPRK_EXPORT char* CVSpilsGetReturnFlagName(long int flag) {
  return CVodeGetLinReturnFlagName(flag);
}
#endif

PEXPRK_EXPORT void CVodeFree(void** cvode_mem) { PEXPStepFree(cvode_mem); }
#endif
