/* The time for exp(A) v, set-up included, to a measured error of 1e-8 |v|: on each solver, and on
 * SLEPc's MFN at its best. Each contender gets the loosest tolerance that reaches that error.
 *
 * bench_solvers [--no-slepc] [operator...] */
#include "bench.h"
#include "measure.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double target = 1e-8, one = 1;
static const double hopeless = 3; /* times the best so far, beyond which a sweep is not finished */

static double own_run(const task* job, int variant, double tol) {
  N_Vector v = job->v, w = job->w;
  const double start = seconds_now();
  SUNExpSolver S = subject_create(&(subject){.kind = (solver_kind)variant}, v);
  const int flag = SUNExpSolSetup(S, job->matrix) || SUNExpSolSolve(S, 1, &one, 1, &v, &w, tol);
  const double seconds = seconds_now() - start;
  SUNExpSolFree(S);
  return flag ? INFINITY : seconds;
}

static double if_accurate(const task* job, double seconds) {
  return distance(job->w, job->reference, NULL) <= target ? seconds : INFINITY;
}

/* Tightens the tolerance until the error is small enough, or loosens it while it is. */
static double sweep(const task* job, contender run, int variant, double to_beat) {
  double tol = target, seconds = run(job, variant, tol);
  if (isinf(seconds)) return seconds;
  while (isinf(if_accurate(job, seconds)) && tol > 1e-14) seconds = run(job, variant, tol /= 10);
  double best = if_accurate(job, seconds);
  if (!(best < hopeless * to_beat)) return best;
  for (int i = 0; i < 5 && tol >= target; i++) {
    seconds = if_accurate(job, run(job, variant, 10 * tol));
    if (isinf(seconds)) break;
    best = fmin(best, seconds);
    tol *= 10;
  }
  for (int i = 0; i < 30 && i * best < 0.05; i++) best = fmin(best, run(job, variant, tol));
  return best;
}

static task task_create(int index, const char** choice) {
  task job = {.A = operator_create(index)};
  subject s = subject_open(AUTO, AS_CSR, &job.A);
  job.matrix = triplets_matrix(&job.A, AS_CSR, test_context());
  job.v = rough_vector(job.A.n, 1);
  N_VScale(1 / distance(job.v, NULL, NULL), job.v, job.v);
  job.w = N_VClone(job.v);
  job.reference = N_VClone(job.v);
  subject_phi(&s, 0, 1, job.v, target);
  *choice = SUNExpSolLastMethod(s.S);
  subject_phi(&s, 0, 1, job.v, 1e-3 * target); /* every other contender must bear this out */
  N_VScale(1, s.w, job.reference);
  subject_close(&s);
  return job;
}

static void task_free(task* job) {
  triplets_free(&job->A);
  SUNMatDestroy(job->matrix);
  N_VDestroy(job->v);
  N_VDestroy(job->w);
  N_VDestroy(job->reference);
}

static void print_time(double seconds) {
  if (isfinite(seconds)) printf(" %9.3g", 1e3 * seconds);
  if (!isfinite(seconds)) printf(" %9s", "-");
}

static bool is_worth_trying(const task* job, const char* choice, solver_kind kind) {
  if (kind == DENSE) return job->A.n <= 500;
  return kind != DIAGONAL || job->A.n <= 64 || !strcmp(choice, "diagonal");
}

/* Gives Auto's time. */
static double time_own(const task* job, const char* choice) {
  const double automatic = sweep(job, own_run, AUTO, INFINITY);
  double best = INFINITY;
  print_time(automatic);
  for (solver_kind kind = KRYLOV; kind < KINDS; kind++) {
    const double seconds =
        is_worth_trying(job, choice, kind) ? sweep(job, own_run, kind, automatic) : INFINITY;
    best = fmin(best, seconds);
    print_time(seconds);
  }
  printf(" %-9s %9.2f", choice, automatic / best);
  return automatic;
}

#ifdef HAVE_SLEPC
/* Gives its time over Auto's. */
static double time_slepc(task* job, double automatic) {
  double best = INFINITY;
  int winner = 0;
  for (int variant = 0; variant < SLEPC_VARIANTS; variant++) {
    job->patience = 1.3 * best;
    const double seconds = sweep(job, slepc_run, variant, best / 2);
    if (seconds < best) winner = variant;
    best = fmin(best, seconds);
  }
  print_time(best);
  printf(" %-11s %5.1f", slepc_name(winner), best / automatic);
  return best / automatic;
}
#else
bool slepc_start(void) { return false; }
void slepc_finish(void) {}
static double time_slepc(const task* job, double automatic) { return (void)job, automatic; }
#endif

static bool is_named(const char* name, int count, char** words) {
  for (int i = 0; i < count; i++)
    if (!strcmp(words[i], name)) return true;
  return false;
}

static int usage(void) {
  printf("usage: bench_solvers [--no-slepc] [operator...]\noperators:");
  for (int i = 0; operator_name(i); i++) printf(" %s", operator_name(i));
  printf("\n");
  return 2;
}

/* Gives SLEPc's time over Auto's, or 1 without it. */
static double run_operator(int index, bool slepc) {
  const char* choice = NULL;
  task job = task_create(index, &choice);
  printf("%-12s %6ld", operator_name(index), job.A.n);
  const double automatic = time_own(&job, choice), ratio = slepc ? time_slepc(&job, automatic) : 1;
  printf("\n");
  fflush(stdout);
  task_free(&job);
  return ratio;
}

int main(int argc, char** argv) {
  const bool declined = is_named("--no-slepc", argc, argv);
  int named = 0, ran = 0;
  for (int i = 0; operator_name(i); i++) named += is_named(operator_name(i), argc, argv);
  if (1 + declined + named != argc) return usage();
  const bool slepc = !declined && slepc_start();
  describe_sundials(test_context());
  printf("milliseconds      n      Auto    Krylov Chebyshev  Rational     Dense  Diagonal     "
         "Cells choice    "
         "Auto/best%s\n",
         slepc ? "     SLEPc as          /Auto" : "");
  double product = 1;
  for (int i = 0; operator_name(i); i++) {
    if (named && !is_named(operator_name(i), argc, argv)) continue;
    product *= run_operator(i, slepc);
    ran++;
  }
  if (slepc) printf("SLEPc over Auto, geometric mean: %.1f\n", pow(product, 1.0 / ran));
  if (slepc) slepc_finish();
  return 0;
}
