/* A program that knows nothing of pexprk: decay MODE UNKNOWNS OUTPUTS INTEGRATORS. It solves
 * y_i' = -(1 + i mod 3) y_i^2 from 1, prints what it has counted and what it got, and fails if that
 * is far from 1 / (1 + (1 + i mod 3) t). The modes:
 *   cvode, ark, erk  the integrator
 *   steps            CVODE in single steps, with outputs from GetDky
 *   again            CVODE, twice over the same times, with a ReInit between
 *   opaque           CVODE on a vector that does not tell what it is
 *   threads          CVODE, with each integrator on a thread of its own */
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sys/resource.h>
#ifdef WITH_MPI
#include <nvector/nvector_parallel.h>
#endif

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

#ifndef SUN_COMM_NULL
#define SUN_COMM_NULL NULL
#endif

static const double rtol = 1e-6, abstol = 1e-9;
static const char* mode;
static long n, outputs, calls;
static int rank;

static int is(const char* name) { return strcmp(mode, name) == 0; }

static double rate(long i) { return 1.0 + (double)((i + rank) % 3); }

static int rhs(double t, N_Vector y, N_Vector ydot, void* data) {
  const double* const u = N_VGetArrayPointer(y);
  double* const du = N_VGetArrayPointer(ydot);
  for (long i = 0; i < n; i++) du[i] = -rate(i) * u[i] * u[i];
  calls++;
  return 0;
}

static N_Vector_ID custom(N_Vector v) { return SUNDIALS_NVEC_CUSTOM; }

static N_Vector new_state(SUNContext ctx) {
#ifdef WITH_MPI
  N_Vector y = N_VNew_Parallel(MPI_COMM_WORLD, n, 2 * n, ctx);
#else
  N_Vector y = N_VNew_Serial(n, ctx);
#endif
  if (is("opaque")) y->ops->nvgetvectorid = custom;
  N_VConst(1, y);
  return y;
}

static void* create(N_Vector y, SUNLinearSolver solver, SUNContext ctx) {
  void* const mem = is("ark")   ? ARKStepCreate(NULL, rhs, 0, y, ctx)
                    : is("erk") ? ERKStepCreate(rhs, 0, y, ctx)
                                : CVodeCreate(CV_BDF, ctx);
  const int flag =
      is("ark")
          ? ARKStepSStolerances(mem, rtol, abstol) || ARKStepSetLinearSolver(mem, solver, NULL)
      : is("erk") ? ERKStepSStolerances(mem, rtol, abstol)
                  : CVodeInit(mem, rhs, 0, y) || CVodeSStolerances(mem, rtol, abstol) ||
                        CVodeSetLinearSolver(mem, solver, NULL);
  if (flag) exit(3);
  return mem;
}

static int advance(void* mem, double tout, N_Vector y, double* t) {
  if (is("ark")) return ARKStepEvolve(mem, tout, y, t, ARK_NORMAL);
  if (is("erk")) return ERKStepEvolve(mem, tout, y, t, ARK_NORMAL);
  if (!is("steps")) return CVode(mem, tout, y, t, CV_NORMAL);
  while (*t < tout)
    if (CVode(mem, tout, y, t, CV_ONE_STEP) < 0) return -1;
  return CVodeGetDky(mem, tout, 0, y);
}

static void integrate(void* mem, N_Vector y, double start) {
  const double* const u = N_VGetArrayPointer(y);
  double t = 0;
  for (long k = 1; k <= outputs; k++) {
    const double tout = 2.0 * (double)k / (double)outputs;
    if (advance(mem, tout, y, &t)) exit(4);
    for (long i = 0; i < n; i++)
      if (!(fabs(u[i] * (1 / start + rate(i) * tout) - 1) < 200 * rtol)) exit(5);
    for (long i = 0; i < n && n * outputs <= 100; i++) printf("y %d %.17g\n", rank, u[i]);
  }
}

static void* solve(void* unused) {
  SUNContext ctx;
  long steps = 0;
  SUNContext_Create(SUN_COMM_NULL, &ctx);
  N_Vector y = new_state(ctx);
  SUNLinearSolver solver = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 0, ctx);
  void* mem = create(y, solver, ctx);
  integrate(mem, y, 1);
  if (is("again")) {
    N_VConst(3, y);
    CVodeReInit(mem, 0, y);
    integrate(mem, y, 3);
  }
  (is("ark") ? ARKStepGetNumSteps : is("erk") ? ERKStepGetNumSteps : CVodeGetNumSteps)(mem, &steps);
  if (!rank) printf("own steps %ld\n", steps);
  (is("ark") ? ARKStepFree : is("erk") ? ERKStepFree : CVodeFree)(&mem);
  SUNLinSolFree(solver);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return mem;
}

int main(int argc, char** argv) {
  if (argc != 5) return 2;
#ifdef WITH_MPI
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
#endif
  mode = argv[1], n = strtol(argv[2], NULL, 10), outputs = strtol(argv[3], NULL, 10);
  for (long count = strtol(argv[4], NULL, 10); count > 0; count--) {
    pthread_t thread;
    if (is("threads") && count % 2
            ? pthread_create(&thread, NULL, solve, NULL) || pthread_join(thread, NULL)
            : solve(NULL) != NULL)
      return 6;
  }
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  if (!rank) printf("own calls %ld\nown kilobytes %ld\n", calls, usage.ru_maxrss);
#ifdef WITH_MPI
  MPI_Finalize();
#endif
  return 0;
}
