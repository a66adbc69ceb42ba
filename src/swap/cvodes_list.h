/* What CVODES has beyond CVODE. Quadratures, sensitivities and adjoints are refused where a program
 * turns them on. All else behaves as in CVODES while they are off, so that a program that only
 * mentions them runs. rows.h explains the rows. */
#ifndef PEXP_SWAP_CVODES_LIST_H
#define PEXP_SWAP_CVODES_LIST_H

#include <sundials/sundials_config.h>

#ifdef SUNDIALS_CVODES
#include <cvodes/cvodes.h>
#include <cvodes/cvodes_bandpre.h>
#include <cvodes/cvodes_bbdpre.h>
#include <cvodes/cvodes_diag.h>
#if SUNDIALS_VERSION_MAJOR < 7
#include <cvodes/cvodes_direct.h>
#include <cvodes/cvodes_spils.h>
#endif

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wunused-parameter"

#define CV_S(name, ...) IN_CVODE(CV##name, , __VA_ARGS__)

/* (group, name, feature, type...): it fails with CVODES' flag for a feature that is off. */
#define WITHOUT(group, name, ...) ROW(group, name, IS_OFF(FIRST(__VA_ARGS__)), (__VA_ARGS__))
#define IS_OFF(feature)                                                                            \
  pexp_swap_fail(m, function, PASTE(CV_NO_, feature), "PEXPStep has no %s",                        \
                 PASTE(NAME_OF_, feature))
#define NAME_OF_ADJ "adjoint"
#define NAME_OF_QUAD "quadrature"
#define NAME_OF_SENS "sensitivities"
#define NAME_OF_QUADSENS "sensitivities"

/* (group, name, expression, type): it gives what CVODES has while the feature is off. */
#define EMPTY WORKS

/* clang-format off */

EMPTY(C, GetCurrentSensSolveIndex, GIVE(0), int*)
EMPTY(C, GetCurrentStateSens, GIVE(NULL), N_Vector**)
NO_EFFECT(C, SensToggleOff)
NO_EFFECT(C, SetQuadErrCon, sunbooleantype)
NO_EFFECT(C, SetSensDQMethod, int, double)
NO_EFFECT(C, SetSensErrCon, sunbooleantype)
NO_EFFECT(C, SetSensMaxNonlinIters, int)
REFUSED(C, AdjInit, "adjoint", long, int)
REFUSED(C, QuadInit, "quadrature", CVQuadRhsFn, N_Vector)
REFUSED(C, ComputeStateSens, "sensitivities", N_Vector*, N_Vector*)
REFUSED(C, ComputeStateSens1, "sensitivities", int, N_Vector, N_Vector)
REFUSED(C, GetNonlinearSystemDataSens, "sensitivities", double*, N_Vector**, N_Vector**, double*, double*, N_Vector**, void**)
REFUSED(C, QuadSensInit, "sensitivities", CVQuadSensRhsFn, N_Vector*)
REFUSED(C, SensInit, "sensitivities", int, int, CVSensRhsFn, N_Vector*)
REFUSED(C, SensInit1, "sensitivities", int, int, CVSensRhs1Fn, N_Vector*)
REFUSED(C, SetNonlinearSolverSensSim, "sensitivities", SUNNonlinearSolver)
REFUSED(C, SetNonlinearSolverSensStg, "sensitivities", SUNNonlinearSolver)
REFUSED(C, SetNonlinearSolverSensStg1, "sensitivities", SUNNonlinearSolver)
WITHOUT(C, AdjReInit, ADJ)
WITHOUT(C, B, ADJ, double, int)
WITHOUT(C, CreateB, ADJ, int, int*)
WITHOUT(C, F, ADJ, double, N_Vector, double*, int, int*)
WITHOUT(C, GetAdjCheckPointsInfo, ADJ, CVadjCheckPointRec*)
WITHOUT(C, GetAdjCurrentCheckPoint, ADJ, void**)
WITHOUT(C, GetAdjDataPointHermite, ADJ, int, double*, N_Vector, N_Vector)
WITHOUT(C, GetAdjDataPointPolynomial, ADJ, int, double*, int*, N_Vector)
WITHOUT(C, GetAdjY, ADJ, double, N_Vector)
WITHOUT(C, GetB, ADJ, int, double*, N_Vector)
WITHOUT(C, GetQuadB, ADJ, int, double*, N_Vector)
WITHOUT(C, InitB, ADJ, int, CVRhsFnB, double, N_Vector)
WITHOUT(C, InitBS, ADJ, int, CVRhsFnBS, double, N_Vector)
WITHOUT(C, QuadInitB, ADJ, int, CVQuadRhsFnB, N_Vector)
WITHOUT(C, QuadInitBS, ADJ, int, CVQuadRhsFnBS, N_Vector)
WITHOUT(C, QuadReInitB, ADJ, int, N_Vector)
WITHOUT(C, QuadSStolerancesB, ADJ, int, double, double)
WITHOUT(C, QuadSVtolerancesB, ADJ, int, double, N_Vector)
WITHOUT(C, ReInitB, ADJ, int, double, N_Vector)
WITHOUT(C, SStolerancesB, ADJ, int, double, double)
WITHOUT(C, SVtolerancesB, ADJ, int, double, N_Vector)
WITHOUT(C, SetAdjNoSensi, ADJ)
WITHOUT(C, SetConstraintsB, ADJ, int, N_Vector)
WITHOUT(C, SetEpsLinB, ADJ, int, double)
WITHOUT(C, SetInitStepB, ADJ, int, double)
WITHOUT(C, SetJacFnB, ADJ, int, CVLsJacFnB)
WITHOUT(C, SetJacFnBS, ADJ, int, CVLsJacFnBS)
WITHOUT(C, SetJacTimesB, ADJ, int, CVLsJacTimesSetupFnB, CVLsJacTimesVecFnB)
WITHOUT(C, SetJacTimesBS, ADJ, int, CVLsJacTimesSetupFnBS, CVLsJacTimesVecFnBS)
WITHOUT(C, SetJacTimesRhsFnB, ADJ, int, CVRhsFn)
WITHOUT(C, SetLSNormFactorB, ADJ, int, double)
WITHOUT(C, SetLinSysFnB, ADJ, int, CVLsLinSysFnB)
WITHOUT(C, SetLinSysFnBS, ADJ, int, CVLsLinSysFnBS)
WITHOUT(C, SetLinearSolutionScalingB, ADJ, int, sunbooleantype)
WITHOUT(C, SetLinearSolverB, ADJ, int, SUNLinearSolver, SUNMatrix)
WITHOUT(C, SetMaxNumStepsB, ADJ, int, long)
WITHOUT(C, SetMaxOrdB, ADJ, int, int)
WITHOUT(C, SetMaxStepB, ADJ, int, double)
WITHOUT(C, SetMinStepB, ADJ, int, double)
WITHOUT(C, SetNonlinearSolverB, ADJ, int, SUNNonlinearSolver)
WITHOUT(C, SetPreconditionerB, ADJ, int, CVLsPrecSetupFnB, CVLsPrecSolveFnB)
WITHOUT(C, SetPreconditionerBS, ADJ, int, CVLsPrecSetupFnBS, CVLsPrecSolveFnBS)
WITHOUT(C, SetQuadErrConB, ADJ, int, sunbooleantype)
WITHOUT(C, SetStabLimDetB, ADJ, int, sunbooleantype)
WITHOUT(C, SetUserDataB, ADJ, int, void*)
WITHOUT(CV_S, BBDPrecInitB, ADJ, int, sunindextype, sunindextype, sunindextype, sunindextype, sunindextype, double, CVLocalFnB, CVCommFnB)
WITHOUT(CV_S, BBDPrecReInitB, ADJ, int, sunindextype, sunindextype, double)
WITHOUT(CV_S, BandPrecInitB, ADJ, int, sunindextype, sunindextype, sunindextype)
WITHOUT(CV_S, DiagB, ADJ, int)
WITHOUT(C, GetQuad, QUAD, double*, N_Vector)
WITHOUT(C, GetQuadDky, QUAD, double, int, N_Vector)
WITHOUT(C, GetQuadErrWeights, QUAD, N_Vector)
WITHOUT(C, GetQuadNumErrTestFails, QUAD, long*)
WITHOUT(C, GetQuadNumRhsEvals, QUAD, long*)
WITHOUT(C, GetQuadStats, QUAD, long*, long*)
WITHOUT(C, QuadReInit, QUAD, N_Vector)
WITHOUT(C, QuadSStolerances, QUAD, double, double)
WITHOUT(C, QuadSVtolerances, QUAD, double, N_Vector)
EMPTY(C, GetQuadSens, GIVE(m->clock.t_returned), double*, N_Vector*)
WITHOUT(C, GetQuadSens1, QUADSENS, double*, int, N_Vector)
NO_EFFECT(C, GetQuadSensDky, double, int, N_Vector*)
WITHOUT(C, GetQuadSensDky1, QUADSENS, double, int, int, N_Vector)
WITHOUT(C, GetQuadSensErrWeights, QUADSENS, N_Vector*)
WITHOUT(C, GetQuadSensNumErrTestFails, QUADSENS, long*)
WITHOUT(C, GetQuadSensNumRhsEvals, QUADSENS, long*)
WITHOUT(C, GetQuadSensStats, QUADSENS, long*, long*)
WITHOUT(C, GetNumRhsEvalsSens, SENS, long*)
WITHOUT(C, GetNumStepSensSolveFails, SENS, long*)
WITHOUT(C, GetNumStepStgrSensSolveFails, SENS, long*)
EMPTY(C, GetSens, GIVE(m->clock.t_returned), double*, N_Vector*)
WITHOUT(C, GetSens1, SENS, double*, int, N_Vector)
NO_EFFECT(C, GetSensDky, double, int, N_Vector*)
WITHOUT(C, GetSensDky1, SENS, double, int, int, N_Vector)
WITHOUT(C, GetSensErrWeights, SENS, N_Vector*)
WITHOUT(C, GetSensNonlinSolvStats, SENS, long*, long*)
WITHOUT(C, GetSensNumErrTestFails, SENS, long*)
WITHOUT(C, GetSensNumLinSolvSetups, SENS, long*)
WITHOUT(C, GetSensNumNonlinSolvConvFails, SENS, long*)
WITHOUT(C, GetSensNumNonlinSolvIters, SENS, long*)
WITHOUT(C, GetSensNumRhsEvals, SENS, long*)
WITHOUT(C, GetSensStats, SENS, long*, long*, long*, long*)
WITHOUT(C, GetStgrSensNonlinSolvStats, SENS, long*, long*)
WITHOUT(C, GetStgrSensNumNonlinSolvConvFails, SENS, long*)
WITHOUT(C, GetStgrSensNumNonlinSolvIters, SENS, long*)
WITHOUT(C, QuadSensEEtolerances, SENS)
WITHOUT(C, QuadSensReInit, SENS, N_Vector*)
WITHOUT(C, QuadSensSStolerances, SENS, double, double*)
WITHOUT(C, QuadSensSVtolerances, SENS, double, N_Vector*)
WITHOUT(C, SensEEtolerances, SENS)
WITHOUT(C, SensReInit, SENS, int, N_Vector*)
WITHOUT(C, SensSStolerances, SENS, double, double*)
WITHOUT(C, SensSVtolerances, SENS, double, N_Vector*)
WITHOUT(C, SetQuadSensErrCon, SENS, sunbooleantype)
WITHOUT(C, SetSensParams, SENS, double*, double*, int*)

#if PEXP_SUNDIALS_VERSION >= 70600
WITHOUT(C, GetUserDataB, ADJ, int, void**)
#endif
#if SUNDIALS_VERSION_MAJOR < 7
WITHOUT(CV_S, DlsSetJacFnB, ADJ, int, CVDlsJacFnB)
WITHOUT(CV_S, DlsSetJacFnBS, ADJ, int, CVDlsJacFnBS)
WITHOUT(CV_S, DlsSetLinearSolverB, ADJ, int, SUNLinearSolver, SUNMatrix)
WITHOUT(CV_S, SpilsSetEpsLinB, ADJ, int, double)
WITHOUT(CV_S, SpilsSetJacTimesB, ADJ, int, CVSpilsJacTimesSetupFnB, CVSpilsJacTimesVecFnB)
WITHOUT(CV_S, SpilsSetJacTimesBS, ADJ, int, CVSpilsJacTimesSetupFnBS, CVSpilsJacTimesVecFnBS)
WITHOUT(CV_S, SpilsSetLinearSolverB, ADJ, int, SUNLinearSolver)
WITHOUT(CV_S, SpilsSetPreconditionerB, ADJ, int, CVSpilsPrecSetupFnB, CVSpilsPrecSolveFnB)
WITHOUT(CV_S, SpilsSetPreconditionerBS, ADJ, int, CVSpilsPrecSetupFnBS, CVSpilsPrecSolveFnBS)
#endif
#endif
#endif
