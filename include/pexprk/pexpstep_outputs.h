/* PEXPStep's statistics and other outputs; <pexprk/pexpstep.h> includes this header and states the
 * flags. A NULL place for a result gives ARK_ILL_INPUT. Counters sum over the partitions, and
 * ReInit clears them. */
#ifndef PEXPRK_PEXPSTEP_OUTPUTS_H
#define PEXPRK_PEXPSTEP_OUTPUTS_H

#include <arkode/arkode.h>
#include <pexprk/sunexpsolver.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  long int fe_evals;      /* calls of fe */
  long int fi_evals;      /* calls of fi or f[p], those for difference quotients apart */
  long int dq_evals;      /* calls for difference quotients */
  long int jac_evals;     /* matrices filled */
  long int jtimes_setups; /* calls of the JacTimes setup */
  long int jtimes_evals;  /* products by callback or difference quotient */
  long int prec_evals;    /* calls of the preconditioner's setup */
  long int prec_solves;   /* calls of its solve */
  SUNExpStats phi;        /* the work of the phi products */
} PEXPPartitionStats;

/* The work of partition p, or of all of them if p is negative. */
PEXPRK_EXPORT int PEXPStepGetPartitionStats(void* mem, int p, PEXPPartitionStats* stats);
/* SUNExpSolLastMethod of partition p's solver, or "explicit". The string is constant. */
PEXPRK_EXPORT int PEXPStepGetPartitionSolverName(void* mem, int p, const char** name);
typedef struct {
  /* What the operator is: "as given", "whole Jacobian", "constant part", "cells", or "transport and
   * cells". The string is constant. */
  const char* form;
  long int entries,
      varying;      /* of the Jacobian that was found, and those that depend on the state */
  long int colours; /* the calls of f that give all of the latter */
  long int cell_size, cell_stride; /* as for PEXPStepSetPartitionBlocks; 0 if there are no cells */
  long int search_evals;           /* calls of f in searches, which count among dq_evals too */
} PEXPStructureInfo;

/* What has been found of partition p's structure. */
PEXPRK_EXPORT int PEXPStepGetStructure(void* mem, int p, PEXPStructureInfo* info);
/* The method of the last step, which is "DOPRI5" if that was explicit; before any, the one that was
 * set, or "default". The string is constant. */
PEXPRK_EXPORT int PEXPStepGetMethodName(void* mem, const char** name);
/* The order of that method; 0 while it is "default". */
PEXPRK_EXPORT int PEXPStepGetCurrentOrder(void* mem, int* order);

/* Steps: accepted, tried, and limited by the stability function or by accuracy. */
PEXPRK_EXPORT int PEXPStepGetNumSteps(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumStepAttempts(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumExpSteps(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumAccSteps(void* mem, long int* count);
/* Those of the accepted steps that were explicit. They also count as limited by stability. */
PEXPRK_EXPORT int PEXPStepGetNumExplicitSteps(void* mem, long int* count);
/* Attempts lost: to the error test, to a callback or product, and to constraints. */
PEXPRK_EXPORT int PEXPStepGetNumErrTestFails(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumStepSolveFails(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumConstrFails(void* mem, long int* count);
/* Calls of the root functions. */
PEXPRK_EXPORT int PEXPStepGetNumGEvals(void* mem, long int* count);

/* Fields of PEXPPartitionStats under ARKODE's names. */
PEXPRK_EXPORT int PEXPStepGetNumRhsEvals(void* mem, long int* fe_evals, long int* fi_evals);
PEXPRK_EXPORT int PEXPStepGetNumLinRhsEvals(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumJacEvals(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumJTSetupEvals(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumJtimesEvals(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumPrecEvals(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumPrecSolves(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumLinSolvSetups(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumLinIters(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumLinConvFails(void* mem, long int* count);

/* Work with the mass matrix. */
PEXPRK_EXPORT int PEXPStepGetNumMassSetups(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumMassMultSetups(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumMassMult(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumMassSolves(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumMassIters(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumMassConvFails(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumMassPrecEvals(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumMassPrecSolves(void* mem, long int* count);
PEXPRK_EXPORT int PEXPStepGetNumMTSetups(void* mem, long int* count);

/* SUNLinSolLastFlag of partition 0's linear solver, or of the mass solver; 0 without one. */
PEXPRK_EXPORT int PEXPStepGetLastLinFlag(void* mem, long int* flag);
PEXPRK_EXPORT int PEXPStepGetLastMassFlag(void* mem, long int* flag);

/* The real and integer words held now: for stepping, for forming the operators, and for the mass
 * matrix. What a SUNExpSolver or SUNLinearSolver holds is not counted. */
PEXPRK_EXPORT int PEXPStepGetWorkSpace(void* mem, long int* reals, long int* integers);
PEXPRK_EXPORT int PEXPStepGetLinWorkSpace(void* mem, long int* reals, long int* integers);
PEXPRK_EXPORT int PEXPStepGetMassWorkSpace(void* mem, long int* reals, long int* integers);

/* The first, last and next step, the time reached, and the direction (0 before it is known). */
PEXPRK_EXPORT int PEXPStepGetActualInitStep(void* mem, sunrealtype* h);
PEXPRK_EXPORT int PEXPStepGetLastStep(void* mem, sunrealtype* h);
PEXPRK_EXPORT int PEXPStepGetCurrentStep(void* mem, sunrealtype* h);
PEXPRK_EXPORT int PEXPStepGetCurrentTime(void* mem, sunrealtype* t);
PEXPRK_EXPORT int PEXPStepGetStepDirection(void* mem, sunrealtype* direction);
/* After ARK_TOO_MUCH_ACC, the factor by which to loosen the tolerances. */
PEXPRK_EXPORT int PEXPStepGetTolScaleFactor(void* mem, sunrealtype* factor);
/* The shift last given to partition 0's preconditioner. */
PEXPRK_EXPORT int PEXPStepGetCurrentGamma(void* mem, sunrealtype* gamma);

/* Several of the above in one call. */
PEXPRK_EXPORT int PEXPStepGetStepStats(void* mem, long int* steps, sunrealtype* first_h,
                                       sunrealtype* last_h, sunrealtype* next_h, sunrealtype* t);
PEXPRK_EXPORT int PEXPStepGetTimestepperStats(void* mem, long int* exp_steps, long int* acc_steps,
                                              long int* attempts, long int* fe_evals,
                                              long int* fi_evals, long int* linear_setups,
                                              long int* error_fails);

/* Copies of the error weights, and of the last step's error estimate (zero at fixed step). */
PEXPRK_EXPORT int PEXPStepGetErrWeights(void* mem, N_Vector weights);
PEXPRK_EXPORT int PEXPStepGetEstLocalErrors(void* mem, N_Vector errors);
/* The weights of the residual tolerances, or without those the error weights. */
PEXPRK_EXPORT int PEXPStepGetResWeights(void* mem, N_Vector weights);
/* For each root function: 1 if it rose through the last root returned, -1 if it fell, else 0. */
PEXPRK_EXPORT int PEXPStepGetRootInfo(void* mem, int* found);

/* The integrator's own state, partition 0's matrix (with the time and step at which it was
 * filled) and the mass matrix: read them, and neither change nor free them. */
PEXPRK_EXPORT int PEXPStepGetCurrentState(void* mem, N_Vector* state);
PEXPRK_EXPORT int PEXPStepGetJac(void* mem, SUNMatrix* J);
PEXPRK_EXPORT int PEXPStepGetJacTime(void* mem, sunrealtype* t);
PEXPRK_EXPORT int PEXPStepGetJacNumSteps(void* mem, long int* steps);
PEXPRK_EXPORT int PEXPStepGetCurrentMassMatrix(void* mem, SUNMatrix* M);
PEXPRK_EXPORT int PEXPStepGetUserData(void* mem, void** user_data);
/* The text of the last error or warning, owned by the object. */
PEXPRK_EXPORT int PEXPStepGetLastMessage(void* mem, const char** message);

/* Every statistic, as SUN_OUTPUTFORMAT_TABLE or SUN_OUTPUTFORMAT_CSV. */
PEXPRK_EXPORT int PEXPStepPrintAllStats(void* mem, FILE* file, SUNOutputFormat format);
/* The method, tolerances and step options, as text. */
PEXPRK_EXPORT int PEXPStepWriteParameters(void* mem, FILE* file);
/* Both of the above, for debugging; to stdout if the file is NULL. */
PEXPRK_EXPORT void PEXPStepPrintMem(void* mem, FILE* file);
/* The name of an ARK_* flag, or of an ARKLS_* flag, in a string that the caller frees. */
PEXPRK_EXPORT char* PEXPStepGetReturnFlagName(long int flag);
PEXPRK_EXPORT char* PEXPStepGetLinReturnFlagName(long int flag);

#ifdef __cplusplus
}
#endif
#endif
