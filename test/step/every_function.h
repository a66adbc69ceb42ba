/* Every PEXPStep function that takes the object and returns a flag, as Xn(name) where n arguments
 * follow the object. */
#ifndef EVERY_FUNCTION_H
#define EVERY_FUNCTION_H

/* clang-format off */
#define EVERY_FUNCTION \
  X0(SetNonlinear) X0(SetExplicit) X0(SetImplicit) X0(SetImEx) X0(ClearStopTime) \
  X0(SetNoInactiveRootWarn) X0(SetOptimalParams) X0(SetDefaults) X0(ResetAccumulatedError) \
  X1(WFtolerances) X1(SetPhiTolerance) X1(SetMethodName) X1(SetTable) X1(SetOrder) \
  X1(SetPartitionExplicit) X1(SetJacFn) X1(SetLinear) X1(SetExpSolver) X1(SetJacEvalFrequency) \
  X1(SetLinSysFn) X1(SetJacTimesRhsFn) X1(SetAutonomous) X1(SetConcurrentPartitions) \
  X1(SetMassFn) X1(SetMassEpsLin) X1(SetStopTime) X1(SetRootDirection) X1(SetConstraints) \
  X1(SetPostprocessStepFn) X1(SetPostprocessStageFn) X1(SetUserData) X1(SetInterpolantType) \
  X1(SetInterpolantDegree) X1(SetDenseOrder) X1(SetInterpolateStopTime) X1(SetMaxHnilWarns) \
  X1(ResStolerance) X1(ResVtolerance) X1(ResFtolerance) X1(SetMassLSNormFactor) X1(SetEpsLin) \
  X1(SetLSNormFactor) X1(SetLSetupFrequency) X1(SetDeltaGammaMax) X1(SetLinearSolutionScaling) \
  X1(SetErrFile) X1(SetFixedStep) X1(SetInitStep) X1(SetMinStep) X1(SetMaxStep) \
  X1(SetStepDirection) X1(SetMaxNumSteps) X1(SetMaxErrTestFails) X1(SetMaxConvFails) \
  X1(SetMaxNumConstrFails) X1(SetSafetyFactor) X1(SetErrorBias) X1(SetMaxGrowth) \
  X1(SetMaxFirstGrowth) X1(SetMinReduction) X1(SetMaxEFailGrowth) X1(SetSmallNumEFails) \
  X1(SetMaxCFailGrowth) X1(SetCFLFraction) X1(SetAdaptControllerByName) \
  X1(SetAdaptivityAdjustment) X1(SetAccumulatedErrorType) X1(GetAccumulatedError) \
  X1(GetMethodName) X1(GetCurrentOrder) X1(GetNumSteps) X1(GetNumStepAttempts) \
  X1(SetFindStructure) X2(GetStructure) \
  X1(SetBalancing) X2(SetPartitionBlockJacFn) X3(SetPartitionBlocks) \
  X1(SetExplicitSteps) X2(SetPolicy) X1(GetNumExplicitSteps) \
  X1(GetNumExpSteps) X1(GetNumAccSteps) X1(GetNumErrTestFails) X1(GetNumStepSolveFails) \
  X1(GetNumConstrFails) X1(GetNumGEvals) X1(GetNumLinRhsEvals) X1(GetNumJacEvals) \
  X1(GetNumJTSetupEvals) X1(GetNumJtimesEvals) X1(GetNumPrecEvals) X1(GetNumPrecSolves) \
  X1(GetNumLinSolvSetups) X1(GetNumLinIters) X1(GetNumLinConvFails) X1(GetNumMassSetups) \
  X1(GetNumMassMultSetups) X1(GetNumMassMult) X1(GetNumMassSolves) X1(GetNumMassIters) \
  X1(GetNumMassConvFails) X1(GetNumMassPrecEvals) X1(GetNumMassPrecSolves) X1(GetNumMTSetups) \
  X1(GetLastLinFlag) X1(GetLastMassFlag) X1(GetActualInitStep) X1(GetLastStep) \
  X1(GetCurrentStep) X1(GetCurrentTime) X1(GetStepDirection) X1(GetTolScaleFactor) \
  X1(GetCurrentGamma) X1(GetErrWeights) X1(GetEstLocalErrors) X1(GetResWeights) \
  X1(GetRootInfo) X1(GetCurrentState) X1(GetJac) X1(GetJacTime) X1(GetJacNumSteps) \
  X1(GetCurrentMassMatrix) X1(GetUserData) X1(GetLastMessage) X1(WriteParameters) \
  X2(Reset) X2(SStolerances) X2(SVtolerances) X2(SetPartitionLinear) X2(SetPartitionExpSolver) \
  X2(SetLinearSolver) X2(SetJacTimes) X2(SetPreconditioner) X2(SetMassPreconditioner) \
  X2(RootInit) X2(SetErrHandlerFn) X2(SetFixedStepBounds) X2(SetStabilityFn) \
  X2(SetAdaptivityFn) X2(GetPartitionStats) X2(GetPartitionSolverName) X2(GetNumRhsEvals) \
  X2(GetWorkSpace) X2(GetLinWorkSpace) X2(GetMassWorkSpace) X2(PrintAllStats) \
  X3(GetDky) X3(SetPartitionJacFn) X3(SetPartitionJacTimes) X3(SetPartitionLinearSolver) \
  X3(SetPartitionPreconditioner) X3(SetMassLinearSolver) X3(SetMassTimes) \
  X4(ReInit) X4(Evolve) X4(SetOptions) X4(SetAdaptivityMethod) \
  X5(Resize) X5(GetStepStats) \
  X7(GetTimestepperStats)
/* clang-format on */

#endif
