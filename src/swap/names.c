/* Every function of ARKStep, ERKStep, ARKode and CVODE that takes an integrator, and what it does
 * with ours. define.h explains the rows. docs/swap-reference.md must agree, and a test sees to it.
 */
#include "swap/define.h"

#include <arkode/arkode_bandpre.h>
#include <arkode/arkode_bbdpre.h>
#include <arkode/arkode_erkstep.h>
#ifdef PEXP_HAVE_CVODE
#include <cvode/cvode.h>
#include <cvode/cvode_bandpre.h>
#include <cvode/cvode_bbdpre.h>
#include <cvode/cvode_diag.h>
#if SUNDIALS_VERSION_MAJOR < 7
#include <cvode/cvode_direct.h>
#include <cvode/cvode_spils.h>
#endif
#endif

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wunused-parameter"

#define STORE(field, value) (pexp_swap_of(m)->field = (value), 0)
#define AFTER_INIT(call) (pexp_cvode_check_init(m, function) ? ARK_NO_MALLOC : (call))
#define NOT_NEGATIVE(call)                                                                         \
  (a < 0 ? pexp_swap_fail(m, function, ARK_ILL_INPUT, "the value is negative") : (call))
/* A module that takes the place of the program's own preconditioner. */
#define NO_PRECONDITIONER PEXPStepSetPreconditioner(m, NULL, NULL)

/* clang-format off */

/* --- Life cycle --- */
SAME(A, ReInit, ARKRhsFn, ARKRhsFn, double, N_Vector)
WORKS(E, ReInit, PEXPStepReInit(m, NULL, a, b, c), ARKRhsFn, double, N_Vector)
WORKS(C, Init, pexp_cvode_init(m, function, a, b, c), CVRhsFn, double, N_Vector)
WORKS(C, ReInit, pexp_cvode_reinit(m, function, a, b), double, N_Vector)
WORKS(C, , pexp_cvode_evolve(m, function, a, b, c, d), double, N_Vector, double*, int)
SAME(AEO, Evolve, double, N_Vector, double*, int)
SAME(AEO, Reset, double, N_Vector)
SAME(AEO, Resize, N_Vector, double, double, ARKVecResizeFn, void*)
SAME(AEOC, GetDky, double, int, N_Vector)
SAME(A, CreateMRIStepInnerStepper, MRIStepInnerStepper*)

/* --- The problem --- */
SAME(AEO, SStolerances, double, double)
SAME(AEO, SVtolerances, double, N_Vector)
SAME(AEO, WFtolerances, ARKEwtFn)
WORKS(C, SStolerances, AFTER_INIT(PEXPStepSStolerances(m, a, b)), double, double)
WORKS(C, SVtolerances, AFTER_INIT(PEXPStepSVtolerances(m, a, b)), double, N_Vector)
WORKS(C, WFtolerances, AFTER_INIT(PEXPStepWFtolerances(m, a)), CVEwtFn)
SAME(AEOC, SetUserData, void*)
SAME(AEOC, SetStopTime, double)
SAME(AEOC, RootInit, int, ARKRootFn)
SAME(AEOC, SetRootDirection, int*)
SAME(AEOC, SetNoInactiveRootWarn)
SAME(AEO, SetConstraints, N_Vector)
WORKS(C, SetConstraints, pexp_cvode_set_constraints(m, a), N_Vector)
SAME(AEO, SetPostprocessStepFn, ARKPostProcessFn)
SAME(AEO, SetPostprocessStageFn, ARKPostProcessFn)
SAME(AO, SetLinear, int)
SAME(AO, SetNonlinear)
SAME(O, SetAutonomous, sunbooleantype)
SAME(A, SetExplicit)
SAME(A, SetImplicit)
SAME(A, SetImEx)
WORKS(C, SetMonitorFn, (m->extension.monitored = a != NULL, STORE(monitor, a)), CVMonitorFn)
WORKS(C, SetMonitorFrequency, NOT_NEGATIVE(STORE(monitor_interval, a)), long)
WORKS(C, SetProjFn, pexp_set_projection(m, function, a), CVProjFn)
WORKS(C, SetProjErrEst, STORE(projection.projects_error, a), sunbooleantype)
WORKS(C, SetProjFrequency, STORE(projection.interval, a < 0 ? pexp_projection_defaults.interval : a), long)
WORKS(C, SetMaxNumProjFails, STORE(projection.max_fails, a < 1 ? pexp_projection_defaults.max_fails : a), int)
WORKS(C, SetEpsProj, STORE(projection.tol, a > 0 ? a : pexp_projection_defaults.tol), double)
WORKS(C, SetProjFailEta, PEXPStepSetMaxCFailGrowth(m, a), double)

/* --- The method --- */
WORKS(AEO, SetDefaults, pexp_swap_set_defaults(m))
WORKS(AEO, SetOrder, pexp_swap_set_order(m, a), int)
WORKS(A, SetTables, pexp_swap_use_tables(m, function, c, d), int, int, ARKodeButcherTable, ARKodeButcherTable)
WORKS(A, SetTableNum, pexp_swap_use_table_numbers(m, function, a, b), ARKODE_DIRKTableID, ARKODE_ERKTableID)
WORKS(A, SetTableName, pexp_swap_use_table_names(m, function, a, b), const char*, const char*)
WORKS(E, SetTable, pexp_swap_use_tables(m, function, NULL, a), ARKodeButcherTable)
WORKS(E, SetTableNum, pexp_swap_use_table_numbers(m, function, ARKODE_DIRK_NONE, a), ARKODE_ERKTableID)
WORKS(E, SetTableName, pexp_swap_use_table_names(m, function, NULL, a), const char*)
REFUSED(A, GetCurrentButcherTables, "Butcher table", ARKodeButcherTable*, ARKodeButcherTable*)
REFUSED(E, GetCurrentButcherTable, "Butcher table", ARKodeButcherTable*)
REFUSED(AE, WriteButcher, "Butcher table", FILE*)
NO_EFFECT(A, SetOptimalParams)
NO_EFFECT(AEO, SetInterpolantType, int)
NO_EFFECT(AEO, SetInterpolantDegree, int)
NO_EFFECT(AE, SetDenseOrder, int)
NO_EFFECT(C, SetMaxOrd, int)
NO_EFFECT(C, SetStabLimDet, sunbooleantype)
NO_EFFECT(C, SetUseIntegratorFusedKernels, sunbooleantype)

/* --- Step sizes --- */
SAME(AEOC, SetInitStep, double)
WORKS(AEOC, SetMaxNumSteps, pexp_swap_set_max_steps(m, a), long)
SAME(AEOC, SetMaxErrTestFails, int)
SAME(AOC, SetMaxConvFails, int)
SAME(AEO, SetMaxNumConstrFails, int)
SAME(AEO, SetFixedStep, double)
SAME(AEO, SetMinStep, double)
SAME(AEO, SetMaxStep, double)
SAME(AEO, SetSafetyFactor, double)
SAME(AEO, SetErrorBias, double)
SAME(AEO, SetMaxGrowth, double)
SAME(AEO, SetMaxFirstGrowth, double)
SAME(AEO, SetMinReduction, double)
SAME(AEO, SetMaxEFailGrowth, double)
SAME(AEO, SetSmallNumEFails, int)
SAME(AO, SetMaxCFailGrowth, double)
SAME(AEO, SetFixedStepBounds, double, double)
SAME(AEO, SetStabilityFn, ARKExpStabFn, void*)
SAME(AEO, SetCFLFraction, double)
SAME(AE, SetAdaptivityMethod, int, int, int, double*)
SAME(AE, SetAdaptivityFn, ARKAdaptFn, void*)
WORKS(C, SetMinStep, NOT_NEGATIVE(PEXPStepSetMinStep(m, a)), double)
WORKS(C, SetMaxStep, NOT_NEGATIVE(PEXPStepSetMaxStep(m, a)), double)
WORKS(C, SetEtaMax, PEXPStepSetMaxGrowth(m, a), double)
WORKS(C, SetEtaMaxFirstStep, PEXPStepSetMaxFirstGrowth(m, a), double)
WORKS(C, SetEtaMinErrFail, PEXPStepSetMinReduction(m, a), double)
WORKS(C, SetEtaMaxErrFail, PEXPStepSetMaxEFailGrowth(m, a), double)
WORKS(C, SetNumFailsEtaMaxErrFail, PEXPStepSetSmallNumEFails(m, a), int)
WORKS(C, SetEtaConvFail, PEXPStepSetMaxCFailGrowth(m, a), double)
WORKS(C, SetEtaFixedStepBounds, PEXPStepSetFixedStepBounds(m, a, b), double, double)
NO_EFFECT(C, SetEtaMin, double)
NO_EFFECT(C, SetEtaMaxEarlyStep, double)
NO_EFFECT(C, SetNumStepsEtaMaxEarlyStep, long)
SAME(AEO, SetMaxHnilWarns, int)
WORKS(C, SetMaxHnilWarns, PEXPStepSetMaxHnilWarns(m, a ? a : -1), int)

/* --- Jacobians, linear solvers and mass matrices --- */
WORKS(AOC_LS, SetLinearSolver, pexp_swap_set_linear_solver(m, a, b), SUNLinearSolver, SUNMatrix)
SAME(AOC_LS, SetJacFn, ARKLsJacFn)
SAME(AOC_LS, SetJacTimes, ARKLsJacTimesSetupFn, ARKLsJacTimesVecFn)
SAME(AOC_LS, SetJacTimesRhsFn, ARKRhsFn)
SAME(AOC_LS, SetPreconditioner, ARKLsPrecSetupFn, ARKLsPrecSolveFn)
SAME(AO_LS, SetLinSysFn, ARKLsLinSysFn)
WORKS(C_LS, SetLinSysFn, pexp_cvode_set_linsys(m, a), CVLsLinSysFn)
SAME(AO_LS, SetMassLinearSolver, SUNLinearSolver, SUNMatrix, sunbooleantype)
SAME(AO_LS, SetMassFn, ARKLsMassFn)
SAME(AO_LS, SetMassEpsLin, double)
SAME(AO_LS, SetMassTimes, ARKLsMassTimesSetupFn, ARKLsMassTimesVecFn, void*)
SAME(AO_LS, SetMassPreconditioner, ARKLsMassPrecSetupFn, ARKLsMassPrecSolveFn)

/* --- Newton's method --- */
NO_EFFECT(AOC, SetNonlinearSolver, SUNNonlinearSolver)
NO_EFFECT(AOC, SetNlsRhsFn, ARKRhsFn)
NO_EFFECT(AOC, SetMaxNonlinIters, int)
NO_EFFECT(AOC, SetNonlinConvCoef, double)
NO_EFFECT(AO, SetNonlinCRDown, double)
NO_EFFECT(AO, SetNonlinRDiv, double)
NO_EFFECT(AO, SetDeduceImplicitRhs, sunbooleantype)
NO_EFFECT(AO, SetPredictorMethod, int)
NO_EFFECT(AO, SetStagePredictFn, ARKStagePredictFn)
NO_EFFECT(AO, SetDeltaGammaMax, double)
NO_EFFECT(AO, SetLSetupFrequency, int)
NO_EFFECT(AO, ResStolerance, double)
NO_EFFECT(AO, ResVtolerance, N_Vector)
NO_EFFECT(AO, ResFtolerance, ARKRwtFn)
NO_EFFECT(C, SetLSetupFrequency, long)
NO_EFFECT(C, SetDeltaGammaMaxLSetup, double)
NO_EFFECT(C_LS, SetDeltaGammaMaxBadJac, double)
NO_EFFECT(AOC_LS, SetJacEvalFrequency, long)
NO_EFFECT(AOC_LS, SetLinearSolutionScaling, sunbooleantype)
NO_EFFECT(AOC_LS, SetEpsLin, double)
NO_EFFECT(AOC_LS, SetLSNormFactor, double)
NO_EFFECT(AO_LS, SetMassLSNormFactor, double)
REFUSED(AOC, ComputeState, "nonlinear system", N_Vector, N_Vector)

/* --- The modules that serve Newton's method. Each displaces what was attached before. --- */
DISPLACES(ARK_CV, BandPrecInit, NO_PRECONDITIONER, sunindextype, sunindextype, sunindextype)
DISPLACES(ARK_CV, BBDPrecInit, NO_PRECONDITIONER, sunindextype, sunindextype, sunindextype, sunindextype, sunindextype, double, ARKLocalFn, ARKCommFn)
DISPLACES(CV, Diag, pexp_swap_drop_linear_solver(m))
NO_EFFECT(ARK_CV, BBDPrecReInit, sunindextype, sunindextype, double)
ZERO(ARK_CV, BandPrecGetNumRhsEvals)
ZERO(ARK_CV, BBDPrecGetNumGfnEvals)
ZERO(CV, DiagGetLastFlag)
ZEROS(ARK_CV, BandPrecGetWorkSpace)
ZEROS(ARK_CV, BBDPrecGetWorkSpace)
ZEROS(CV, DiagGetWorkSpace)
WORKS(CV, DiagGetNumRhsEvals, PEXPStepGetNumLinRhsEvals(m, a), long*)

/* --- Outputs --- */
SAME(AEOC, GetActualInitStep, double*)
SAME(AEOC, GetLastStep, double*)
SAME(AEOC, GetCurrentStep, double*)
SAME(AEOC, GetCurrentTime, double*)
SAME(AEOC, GetTolScaleFactor, double*)
SAME(AEOC, GetErrWeights, N_Vector)
SAME(AEOC, GetEstLocalErrors, N_Vector)
SAME(AEOC, GetRootInfo, int*)
SAME(AEOC, GetUserData, void**)
SAME(AOC, GetCurrentState, N_Vector*)
SAME(AOC, GetCurrentGamma, double*)
SAME(AO, GetCurrentMassMatrix, SUNMatrix*)
SAME(C, GetCurrentOrder, int*)
WORKS(C, GetLastOrder, PEXPStepGetCurrentOrder(m, a), int*)
SAME(AO, GetResWeights, N_Vector)
WORKS(AO, GetNonlinearSystemData, pexp_swap_system_data(m, function, a, b, c, d, e, NULL, f, g), double*, N_Vector*, N_Vector*, N_Vector*, double*, N_Vector*, void**)
WORKS(C, GetNonlinearSystemData, pexp_swap_system_data(m, function, a, b, c, d, e, f, g, h), double*, N_Vector*, N_Vector*, N_Vector*, double*, double*, N_Vector*, void**)
SAME(AEOC, PrintAllStats, FILE*, SUNOutputFormat)
SAME(AEO, WriteParameters, FILE*)

/* --- Statistics --- */
SAME(AEOC, GetNumSteps, long*)
SAME(AEOC, GetNumErrTestFails, long*)
SAME(AEOC, GetNumGEvals, long*)
SAME(AEO, GetNumStepAttempts, long*)
SAME(AEO, GetNumExpSteps, long*)
SAME(AEO, GetNumAccSteps, long*)
SAME(AEO, GetNumConstrFails, long*)
SAME(AOC, GetNumStepSolveFails, long*)
SAME(AEO, GetStepStats, long*, double*, double*, double*, double*)
SAME(A, GetNumRhsEvals, long*, long*)
WORKS(EC, GetNumRhsEvals, pexp_swap_rhs_evals(m, function, -1, a), long*)
WORKS(A, GetTimestepperStats, pexp_swap_ark_stats(m, a, b, c, d, e, f, g), long*, long*, long*, long*, long*, long*, long*)
WORKS(E, GetTimestepperStats, PEXPStepGetTimestepperStats(m, a, b, c, &(long){0}, d, &(long){0}, e), long*, long*, long*, long*, long*)
WORKS(C, GetIntegratorStats, pexp_swap_cvode_stats(m, a, b, c, d, e, f, g, h, i, j), long*, long*, long*, long*, int*, int*, double*, double*, double*, double*)
WORKS(C_LS, GetLinSolveStats, pexp_swap_linear_stats(m, a, b, c, d, e, f, g, h), long*, long*, long*, long*, long*, long*, long*, long*)
WORKS(AOC, GetNonlinSolvStats, pexp_swap_give_pair(m, function, a, m->count.attempts, b, m->count.solve_fails), long*, long*)
COUNTS(AOC, GetNumNonlinSolvIters, m->count.attempts)
COUNTS(AOC, GetNumNonlinSolvConvFails, m->count.solve_fails)
COUNTS(AOC, GetNumLinSolvSetups, pexp_swap_linear_setups(m))
COUNTS(AOC_LS, GetNumLinIters, pexp_swap_linear_iterations(m))
COUNTS(C, GetNumProjEvals, pexp_swap_of(m)->projection.evals)
COUNTS(C, GetNumProjFails, pexp_swap_of(m)->projection.fails)
SAME(AOC_LS, GetNumJacEvals, long*)
SAME(AOC_LS, GetNumJTSetupEvals, long*)
SAME(AOC_LS, GetNumJtimesEvals, long*)
SAME(AOC_LS, GetNumLinRhsEvals, long*)
SAME(AOC_LS, GetNumLinConvFails, long*)
SAME(AOC_LS, GetNumPrecEvals, long*)
SAME(AOC_LS, GetNumPrecSolves, long*)
SAME(AO_LS, GetNumMassSetups, long*)
SAME(AO_LS, GetNumMassMult, long*)
SAME(AO_LS, GetNumMassSolves, long*)
SAME(AO_LS, GetNumMassIters, long*)
SAME(AO_LS, GetNumMassConvFails, long*)
SAME(AO_LS, GetNumMassPrecEvals, long*)
SAME(AO_LS, GetNumMassPrecSolves, long*)
SAME(AO_LS, GetNumMTSetups, long*)
SAME(AO_LS, GetNumMassMultSetups, long*)
SAME(AO_LS, GetLastMassFlag, long*)
SAME(AOC_LS, GetLastLinFlag, long*)
SAME(AEOC, GetWorkSpace, long*, long*)
SAME(AOC_LS, GetLinWorkSpace, long*, long*)
SAME(AO_LS, GetMassWorkSpace, long*, long*)
ZERO(C, GetNumStabLimOrderReds)

/* --- What came and went --- */
#if SUNDIALS_VERSION_MAJOR < 7
SAME(AEC, SetErrHandlerFn, PEXPErrHandlerFn, void*)
SAME(AEC, SetErrFile, FILE*)
NO_EFFECT(AE, SetDiagnostics, FILE*)
WORKS(CV, DlsSetLinearSolver, pexp_swap_set_linear_solver(m, a, b), SUNLinearSolver, SUNMatrix)
WORKS(CV, DlsSetJacFn, PEXPStepSetJacFn(m, a), CVDlsJacFn)
WORKS(CV, DlsGetNumJacEvals, PEXPStepGetNumJacEvals(m, a), long*)
WORKS(CV, DlsGetNumRhsEvals, PEXPStepGetNumLinRhsEvals(m, a), long*)
WORKS(CV, SpilsSetLinearSolver, pexp_swap_set_linear_solver(m, a, NULL), SUNLinearSolver)
WORKS(CV, SpilsSetPreconditioner, PEXPStepSetPreconditioner(m, a, b), CVLsPrecSetupFn, CVLsPrecSolveFn)
WORKS(CV, SpilsSetJacTimes, PEXPStepSetJacTimes(m, a, b), CVLsJacTimesSetupFn, CVLsJacTimesVecFn)
WORKS(CV, SpilsGetNumPrecEvals, PEXPStepGetNumPrecEvals(m, a), long*)
WORKS(CV, SpilsGetNumPrecSolves, PEXPStepGetNumPrecSolves(m, a), long*)
WORKS(CV, SpilsGetNumConvFails, PEXPStepGetNumLinConvFails(m, a), long*)
WORKS(CV, SpilsGetNumJTSetupEvals, PEXPStepGetNumJTSetupEvals(m, a), long*)
WORKS(CV, SpilsGetNumJtimesEvals, PEXPStepGetNumJtimesEvals(m, a), long*)
WORKS(CV, SpilsGetNumRhsEvals, PEXPStepGetNumLinRhsEvals(m, a), long*)
COUNTS(CV, SpilsGetNumLinIters, pexp_swap_linear_iterations(m))
NO_EFFECT(CV, SpilsSetEpsLin, double)
WORKS(CV, DlsGetLastFlag, PEXPStepGetLastLinFlag(m, a), long*)
WORKS(CV, SpilsGetLastFlag, PEXPStepGetLastLinFlag(m, a), long*)
WORKS(CV, DlsGetWorkSpace, PEXPStepGetLinWorkSpace(m, a, b), long*, long*)
WORKS(CV, SpilsGetWorkSpace, PEXPStepGetLinWorkSpace(m, a, b), long*, long*)
#endif
#if PEXP_SUNDIALS_VERSION >= 60500
SAME(AOC_LS, GetJac, SUNMatrix*)
SAME(AOC_LS, GetJacTime, double*)
SAME(AOC_LS, GetJacNumSteps, long*)
#endif
#if PEXP_SUNDIALS_VERSION >= 60501
SAME(AEOC, ClearStopTime)
#endif
#if PEXP_SUNDIALS_VERSION >= 60600
NO_EFFECT(AEOC, SetInterpolateStopTime, sunbooleantype)
REFUSED_IF_SET(AEO, SetRelaxFn, "relaxation", ARKRelaxFn, ARKRelaxJacFn)
REFUSED(AEO, SetRelaxEtaFail, "relaxation", double)
REFUSED(AEO, SetRelaxLowerBound, "relaxation", double)
REFUSED(AEO, SetRelaxUpperBound, "relaxation", double)
REFUSED(AEO, SetRelaxMaxFails, "relaxation", int)
REFUSED(AEO, SetRelaxMaxIters, "relaxation", int)
REFUSED(AEO, SetRelaxSolver, "relaxation", ARKRelaxSolver)
REFUSED(AEO, SetRelaxResTol, "relaxation", double)
REFUSED(AEO, SetRelaxTol, "relaxation", double, double)
ZERO(AEO, GetNumRelaxFnEvals)
ZERO(AEO, GetNumRelaxJacEvals)
ZERO(AEO, GetNumRelaxFails)
ZERO(AEO, GetNumRelaxBoundFails)
ZERO(AEO, GetNumRelaxSolveFails)
ZERO(AEO, GetNumRelaxSolveIters)
#endif
#if PEXP_SUNDIALS_VERSION >= 60700
SAME(AEO, SetAdaptController, SUNAdaptController)
SAME(AEO, SetAdaptivityAdjustment, int)
#endif
#if PEXP_SUNDIALS_VERSION >= 70200
SAME(O, CreateMRIStepInnerStepper, MRIStepInnerStepper*)
SAME(O, CreateSUNStepper, SUNStepper*)
SAME(O, SetStepDirection, double)
SAME(O, GetStepDirection, double*)
WORKS(O, GetNumRhsEvals, pexp_swap_rhs_evals(m, function, a, b), int, long*)
SAME(O, SetAccumulatedErrorType, ARKAccumError)
SAME(O, ResetAccumulatedError)
SAME(O, GetAccumulatedError, double*)
#endif
#if PEXP_SUNDIALS_VERSION >= 70300
SAME(O, SetAdaptControllerByName, const char*)
WORKS(C, ResizeHistory, pexp_cvode_resize(m, function, a, b, d), double*, N_Vector*, N_Vector*, int, int)
REFUSED_IF_SET(O, SetAdjointCheckpointScheme, "adjoint", SUNAdjointCheckpointScheme)
REFUSED(O, SetAdjointCheckpointIndex, "adjoint", suncountertype)
REFUSED(A, CreateAdjointStepper, "adjoint", SUNAdjRhsFn, SUNAdjRhsFn, double, N_Vector, SUNContext, SUNAdjointStepper*)
REFUSED(E, CreateAdjointStepper, "adjoint", SUNAdjRhsFn, double, N_Vector, SUNContext, SUNAdjointStepper*)
#endif
#if PEXP_SUNDIALS_VERSION >= 70400
NO_EFFECT(O, SetUseCompensatedSums, sunbooleantype)
#endif
#if PEXP_SUNDIALS_VERSION >= 70500
#include "swap/keys.h"
WORKS(O, SetOptions, read_arkode_options(m, a, b, c, d), const char*, const char*, int, char**)
WORKS(C, SetOptions, read_cvode_options(m, a, b, c, d), const char*, const char*, int, char**)
#endif

/* --- Functions that return no flag --- */
WITHOUT_FLAG(ARKStep)
WITHOUT_FLAG(ERKStep)
FLAG_NAME(ARKStepGetLinReturnFlagName)
#if PEXP_SUNDIALS_VERSION >= 70100
WITHOUT_FLAG(ARKode)
FLAG_NAME(ARKodeGetLinReturnFlagName)
#endif
