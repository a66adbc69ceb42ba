/* PEXPStep: partitioned exponential Runge-Kutta integration, in the manner of ARKStep.
 *
 * Functions have the arguments, callback types and ARK_* flags of their ARKODE namesakes. Unless
 * stated otherwise they return ARK_SUCCESS, ARK_MEM_NULL for a NULL object, ARK_ILL_INPUT for a
 * bad argument or ARK_MEM_FAIL, and every negative flag comes with a message. The caller owns what
 * it passes in. Vectors and tables are copied; matrices and solvers are used in place, and
 * PEXPStepFree does not touch them. Functions that describe an operator and take no partition
 * index speak of partition 0. Callbacks may read outputs and set step options, tolerances and stop
 * times; Evolve, Resize and the functions that change the problem are refused there. */
#ifndef PEXPRK_PEXPSTEP_H
#define PEXPRK_PEXPSTEP_H

#include <arkode/arkode.h>
#include <arkode/arkode_ls.h>
#include <pexprk/pexpstep_adaptors.h>
#include <pexprk/pexpstep_control.h>
#include <pexprk/pexpstep_outputs.h>
#include <pexprk/pexptable.h>
#include <pexprk/sunexpsolver.h>

#ifdef __cplusplus
extern "C" {
#endif

/* --- Creation. Each constructor returns NULL, with a message, on failure. --- */

/* y' = fe + fi as one partition, whose operator comes from fi. Either may be NULL. */
PEXPRK_EXPORT void* PEXPStepCreate(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0,
                                   SUNContext ctx);

/* y' = f[0] + ... + f[n-1], with one operator each. Entries that f[p] leaves alone count as 0. */
PEXPRK_EXPORT void* PEXPStepCreatePartitioned(int n, const ARKRhsFn* f, sunrealtype t0, N_Vector y0,
                                              SUNContext ctx);

/* y0 is a ManyVector or MPIManyVector of n blocks. f[p] reads all of y and writes block p of ydot,
 * both ManyVectors. Its operator is the diagonal block: in Jacobian callbacks y is the ManyVector,
 * while the matrix and every other vector have the size of block p. */
PEXPRK_EXPORT void* PEXPStepCreateComponents(int n, const ARKRhsFn* f, sunrealtype t0, N_Vector y0,
                                             SUNContext ctx);

/* Frees the object and sets *mem to NULL. */
PEXPRK_EXPORT void PEXPStepFree(void** mem);

/* Starts a new problem of the same size, with the options kept, and the counters and stop time
 * cleared. An object with several partitions takes fe = fi = NULL and keeps its functions. */
PEXPRK_EXPORT int PEXPStepReInit(void* mem, ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0);

/* Moves to a new state, keeping counters and step size. It clears the stop time. */
PEXPRK_EXPORT int PEXPStepReset(void* mem, sunrealtype t, N_Vector y);

/* Moves to a state of another size, and scales the step by hscale if that is positive. Work vectors
 * are cloned from y; `resize`, if given, resizes a vector of tolerances. Constraints are dropped.
 * Attach matrices, solvers, and vector tolerances without `resize`, anew. */
PEXPRK_EXPORT int PEXPStepResize(void* mem, N_Vector y, sunrealtype hscale, sunrealtype t0,
                                 ARKVecResizeFn resize, void* resize_data);

/* --- Integration --- */

/* Advances to tout (ARK_NORMAL) or by one step towards it (ARK_ONE_STEP); the first tout sets the
 * direction. Returns ARK_SUCCESS, ARK_TSTOP_RETURN, ARK_ROOT_RETURN, or one of these with the last
 * good state in yout and *tret:
 *   ARK_TOO_CLOSE           the first tout is the initial time, and no step size is given
 *   ARK_TOO_MUCH_WORK       the step limit of one call was reached
 *   ARK_TOO_MUCH_ACC        the tolerances are below rounding error
 *   ARK_ERR_FAILURE         the error test failed repeatedly, or the solution blew up
 *   ARK_CONV_FAILURE        phi products, or an operator's callback, failed repeatedly
 *   ARK_RHSFUNC_FAIL        a right-hand side returned a negative value, or NaN at any step size
 *   ARK_FIRST_RHSFUNC_ERR, ARK_REPTD_RHSFUNC_ERR, ARK_UNREC_RHSFUNC_ERR
 *                           it returned a positive value at the start, repeatedly, or at fixed step
 *   ARK_LSETUP_FAIL, ARK_LSOLVE_FAIL
 *                           a Jacobian, or a product with it, failed or was not finite
 *   ARK_MASSSETUP_FAIL, ARK_MASSSOLVE_FAIL, ARK_RTFUNC_FAIL, ARK_CONSTR_FAIL,
 *   ARK_POSTPROCESS_STEP_FAIL, ARK_POSTPROCESS_STAGE_FAIL, ARK_ILL_INPUT, ARK_MEM_FAIL */
PEXPRK_EXPORT int PEXPStepEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret,
                                 int itask);

/* Derivative k, from 0 to 5, of the solution at a time within the last step. A failed step leaves
 * only the current time. Flags: ARK_BAD_K, ARK_BAD_T, ARK_BAD_DKY, and those of Evolve. */
PEXPRK_EXPORT int PEXPStepGetDky(void* mem, sunrealtype t, int k, N_Vector dky);

/* --- Tolerances. The defaults are 1e-4 and 1e-9. --- */

PEXPRK_EXPORT int PEXPStepSStolerances(void* mem, sunrealtype reltol, sunrealtype abstol);
PEXPRK_EXPORT int PEXPStepSVtolerances(void* mem, sunrealtype reltol, N_Vector abstol);
/* efun writes positive error weights. */
PEXPRK_EXPORT int PEXPStepWFtolerances(void* mem, ARKEwtFn efun);

/* The error allowed in one phi product, in units of the tolerances; factor <= 0 restores the
 * default. At fixed step the default is 1e-3 if tolerances were set, but at most 1e-8 of the
 * solution; without them products are accurate to near rounding. */
PEXPRK_EXPORT int PEXPStepSetPhiTolerance(void* mem, sunrealtype factor);

/* --- The method --- */

/* One of the names that PEXPTableName lists, or the stand-in RODAS5P or RODAS4PW. Evolve refuses a
 * method that is invalid for the partitioning, with the reason. */
PEXPRK_EXPORT int PEXPStepSetMethodName(void* mem, const char* name);

/* A user's table. ARK_INVALID_TABLE if its weights lack the order that it states. */
PEXPRK_EXPORT int PEXPStepSetTable(void* mem, PEXPTable table);

/* The default method of that order for this problem: 0 or less lets the library choose, and so
 * does 5 or more in an adaptive run. At fixed step, above 5 counts as 5. An order from 1 to 4 also
 * rules out explicit and multistep steps, trials of a second method, and the stand-ins, except that
 * order 4 allows RODAS4PW. */
PEXPRK_EXPORT int PEXPStepSetOrder(void* mem, int order);

/* On a problem that is barely stiff, explicit steps stand in for exponential ones where they
 * cost less, unless a method, an order or a solver was chosen. They are on by default, and
 * PEXPRK_EXPLICIT_STEPS=0 in the environment changes that default. */
PEXPRK_EXPORT int PEXPStepSetExplicitSteps(void* mem, sunbooleantype on);

/* A balanced additive split keeps steady states, and takes long steps where its parts are large and
 * cancel. Unless this is called, a run is balanced if it is adaptive and names no method. */
PEXPRK_EXPORT int PEXPStepSetBalancing(void* mem, sunbooleantype on);

/* An adaptive run that is long enough probes f for the pattern of its Jacobian, and then uses the
 * whole of it, its constant part, or a split into transport and cells, whichever costs least. It is
 * on by default, and PEXPRK_FIND_STRUCTURE=0 in the environment changes that default. */
PEXPRK_EXPORT int PEXPStepSetFindStructure(void* mem, sunbooleantype on);

/* Turns any policy on or off, by its name in docs/policies.md. All are on by default, unless the
 * environment has PEXPRK_<NAME>=0. */
PEXPRK_EXPORT int PEXPStepSetPolicy(void* mem, const char* name, sunbooleantype on);

/* --- Operators. With nothing set, products are difference quotients. --- */

/* jac fills J, which is zeroed first. With jac = NULL, a dense or band J, or a sparse one that
 * holds a pattern, is filled by difference quotients. J = NULL removes the matrix. The Jacobian
 * need not be exact. */
PEXPRK_EXPORT int PEXPStepSetPartitionJacFn(void* mem, int p, SUNMatrix J, ARKLsJacFn jac);

/* A product callback, used unless a matrix has a JacFn. setup may be NULL. */
PEXPRK_EXPORT int PEXPStepSetPartitionJacTimes(void* mem, int p, ARKLsJacTimesSetupFn setup,
                                               ARKLsJacTimesVecFn times);

/* Says that partition p couples only the `size` unknowns of one cell, at most 200, which lie
 * `stride` apart: 1 for interleaved species, or the number of cells for species after species. Both
 * speak of this rank's entries, and all ranks must call it. The blocks serve unless a matrix has a
 * JacFn. They are found by difference quotients, in at most one call of f for each column of a
 * block. A function that couples cells after all draws a warning, and costs steps and no accuracy.
 */
PEXPRK_EXPORT int PEXPStepSetPartitionBlocks(void* mem, int p, sunindextype size,
                                             sunindextype stride);

/* Writes the derivative of unknown i's f by unknown j to block[i + j * size], which is zero on
 * entry. y holds the cell's own unknowns, and cells count from 0 on each rank. With a threaded
 * vector it is called from all of its threads at once. It returns as a JacFn does. */
typedef int (*PEXPBlockJacFn)(sunrealtype t, sunindextype cell, const sunrealtype* y,
                              sunrealtype* block, void* user_data);

/* Fills the blocks in place of difference quotients; NULL restores those. */
PEXPRK_EXPORT int PEXPStepSetPartitionBlockJacFn(void* mem, int p, PEXPBlockJacFn jac);

/* With timedepend = 0 the operator is set up once. Forcing may still depend on t. */
PEXPRK_EXPORT int PEXPStepSetPartitionLinear(void* mem, int p, int timedepend);

/* The partition gets no operator, and is stable only while |h lambda| <= 1. */
PEXPRK_EXPORT int PEXPStepSetPartitionExplicit(void* mem, int p);

/* The solver of the partition's phi products, which no other partition may share; NULL restores
 * SUNExpSol_Auto. PEXPStep sets its operator and scaling vector: set both anew before using it
 * on its own. */
PEXPRK_EXPORT int PEXPStepSetPartitionExpSolver(void* mem, int p, SUNExpSolver S);

/* A linear solver that the rational method and the stand-ins may use. A is the partition's matrix,
 * or NULL. */
PEXPRK_EXPORT int PEXPStepSetPartitionLinearSolver(void* mem, int p, SUNLinearSolver LS,
                                                   SUNMatrix A);

/* The preconditioner of an iterative linear solver, for M - gamma J with the library's own gamma.
 */
PEXPRK_EXPORT int PEXPStepSetPartitionPreconditioner(void* mem, int p, ARKLsPrecSetupFn psetup,
                                                     ARKLsPrecSolveFn psolve);

/* The same for partition 0. SetJacFn fills the matrix of SetLinearSolver. */
PEXPRK_EXPORT int PEXPStepSetLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix A);
PEXPRK_EXPORT int PEXPStepSetJacFn(void* mem, ARKLsJacFn jac);
PEXPRK_EXPORT int PEXPStepSetJacTimes(void* mem, ARKLsJacTimesSetupFn setup,
                                      ARKLsJacTimesVecFn times);
PEXPRK_EXPORT int PEXPStepSetPreconditioner(void* mem, ARKLsPrecSetupFn psetup,
                                            ARKLsPrecSolveFn psolve);
PEXPRK_EXPORT int PEXPStepSetLinear(void* mem, int timedepend);
PEXPRK_EXPORT int PEXPStepSetNonlinear(void* mem);
PEXPRK_EXPORT int PEXPStepSetExpSolver(void* mem, SUNExpSolver S);

/* A matrix is filled anew every `steps` steps [1], and after a step with a failed attempt. Above 1,
 * Rosenbrock methods are ruled out. */
PEXPRK_EXPORT int PEXPStepSetJacEvalFrequency(void* mem, long int steps);

/* In place of a JacFn: the Jacobian is recovered from the system I - gamma J that linsys forms. */
PEXPRK_EXPORT int PEXPStepSetLinSysFn(void* mem, ARKLsLinSysFn linsys);

/* Difference-quotient products use f in place of fi; NULL restores fi. */
PEXPRK_EXPORT int PEXPStepSetJacTimesRhsFn(void* mem, ARKRhsFn f);

/* Promises that the right-hand side does not depend on t, which saves the search for
 * forcings, and Rosenbrock methods a call. */
PEXPRK_EXPORT int PEXPStepSetAutonomous(void* mem, sunbooleantype autonomous);

/* For an object from PEXPStepCreate: integrate fe alone, fi alone, or both. */
PEXPRK_EXPORT int PEXPStepSetExplicit(void* mem);
PEXPRK_EXPORT int PEXPStepSetImplicit(void* mem);
PEXPRK_EXPORT int PEXPStepSetImEx(void* mem);

/* Lets the partitions' phi products run at the same time, on OpenMP threads. Their callbacks must
 * then be safe to call at once. It has no effect under MPI or with a mass matrix. */
PEXPRK_EXPORT int PEXPStepSetConcurrentPartitions(void* mem, sunbooleantype concurrent);

/* --- Mass matrices: M(t) y' = f(t, y). Component partitions take none. --- */

/* M is filled by the MassFn; with M = NULL an iterative LS uses MassTimes. */
PEXPRK_EXPORT int PEXPStepSetMassLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix M,
                                              sunbooleantype time_dependent);
PEXPRK_EXPORT int PEXPStepSetMassFn(void* mem, ARKLsMassFn mass);
PEXPRK_EXPORT int PEXPStepSetMassTimes(void* mem, ARKLsMassTimesSetupFn setup,
                                       ARKLsMassTimesVecFn times, void* data);
PEXPRK_EXPORT int PEXPStepSetMassPreconditioner(void* mem, ARKLsMassPrecSetupFn psetup,
                                                ARKLsMassPrecSolveFn psolve);

/* Iterative mass solves aim at a relative residual of this factor [0.05] times 0.002 of the
 * relative tolerance, and at fixed step times 2e-12. */
PEXPRK_EXPORT int PEXPStepSetMassEpsLin(void* mem, sunrealtype factor);
/* That residual is weighted by 1 / (reltol |M y| + abstol), or by the function's weights. */
PEXPRK_EXPORT int PEXPStepResStolerance(void* mem, sunrealtype abstol);
PEXPRK_EXPORT int PEXPStepResVtolerance(void* mem, N_Vector abstol);
PEXPRK_EXPORT int PEXPStepResFtolerance(void* mem, ARKRwtFn rfun);

/* --- Events and hooks --- */

/* No call of the right-hand side passes tstop. Evolve returns ARK_TSTOP_RETURN there, also when
 * tout equals it, and clears it. A time behind the last one returned is refused. */
PEXPRK_EXPORT int PEXPStepSetStopTime(void* mem, sunrealtype tstop);
PEXPRK_EXPORT int PEXPStepClearStopTime(void* mem);

/* Roots of the n functions g come earliest first, and a zero at the start is not reported. g is
 * sampled as densely as the solution varies, however long the step. n = 0 turns roots off. */
PEXPRK_EXPORT int PEXPStepRootInit(void* mem, int n, ARKRootFn g);
/* For each function: 1 for rising only, -1 for falling only, 0 for both. */
PEXPRK_EXPORT int PEXPStepSetRootDirection(void* mem, int* direction);
PEXPRK_EXPORT int PEXPStepSetNoInactiveRootWarn(void* mem);

/* Entries: 0 for none, 1 for y >= 0, 2 for y > 0, and -1 and -2 likewise. NULL removes them. */
PEXPRK_EXPORT int PEXPStepSetConstraints(void* mem, N_Vector constraints);

/* Called with each accepted state, or with a copy of each argument of f; a non-zero return ends the
 * integration. */
PEXPRK_EXPORT int PEXPStepSetPostprocessStepFn(void* mem, ARKPostProcessFn process);
PEXPRK_EXPORT int PEXPStepSetPostprocessStageFn(void* mem, ARKPostProcessFn process);

PEXPRK_EXPORT int PEXPStepSetUserData(void* mem, void* user_data);

/* Reads options from a command line: "<id>.<key> <values>", where the id is "arkode" if NULL or
 * empty. The keys are ARKODE's, with method_name and phi_tolerance besides; one that has no meaning
 * here gives a warning. file_name must be NULL or empty, as in ARKODE. */
PEXPRK_EXPORT int PEXPStepSetOptions(void* mem, const char* id, const char* file_name, int argc,
                                     char* argv[]);

/* --- Options of ARKODE that are accepted and have no effect --- */

/* The dense output is the method's own, and a step ends on the stop time exactly. */
PEXPRK_EXPORT int PEXPStepSetInterpolantType(void* mem, int type);
PEXPRK_EXPORT int PEXPStepSetInterpolantDegree(void* mem, int degree);
PEXPRK_EXPORT int PEXPStepSetDenseOrder(void* mem, int order);
PEXPRK_EXPORT int PEXPStepSetInterpolateStopTime(void* mem, sunbooleantype interpolate);
/* The defaults are tuned for each kind of problem already. */
PEXPRK_EXPORT int PEXPStepSetOptimalParams(void* mem);
/* Mass solves are run to a relative residual: see SetMassEpsLin. */
PEXPRK_EXPORT int PEXPStepSetMassLSNormFactor(void* mem, sunrealtype factor);
/* The rational method picks its own shift, set-ups and tolerances: see SetPhiTolerance. */
PEXPRK_EXPORT int PEXPStepSetEpsLin(void* mem, sunrealtype factor);
PEXPRK_EXPORT int PEXPStepSetLSNormFactor(void* mem, sunrealtype factor);
PEXPRK_EXPORT int PEXPStepSetLSetupFrequency(void* mem, int steps);
PEXPRK_EXPORT int PEXPStepSetDeltaGammaMax(void* mem, sunrealtype change);
PEXPRK_EXPORT int PEXPStepSetLinearSolutionScaling(void* mem, sunbooleantype scale);

/* --- Messages: by default to stderr on SUNDIALS 6, and to the context's error handlers on 7 --- */

typedef void (*PEXPErrHandlerFn)(int flag, const char* module, const char* function, char* message,
                                 void* data);

/* Errors, and warnings with the flag ARK_WARNING, go to the handler; NULL restores the default. */
PEXPRK_EXPORT int PEXPStepSetErrHandlerFn(void* mem, PEXPErrHandlerFn handler, void* data);
/* Without a handler they go to this file; NULL silences them. */
PEXPRK_EXPORT int PEXPStepSetErrFile(void* mem, FILE* file);

#ifdef __cplusplus
}
#endif
#endif
