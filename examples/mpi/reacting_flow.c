/* A spiral wave of the Belousov-Zhabotinsky reaction (the Oregonator) on the unit square, with a
 * strip of grid rows on each rank. Diffusion and reactions are two partitions. The program gives no
 * Jacobian of the reactions: it only says that they stay within a cell. */
#include <math.h>
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <stdlib.h>

static const char usage[] = "Usage: mpiexec -n RANKS reacting_flow [N [END]]\n"
                            "It takes N x N cells [48] to the time END [2], and draws "
                            "reacting_flow.ppm.\nEach rank needs a row of the grid.\n";

enum { SPECIES = 3, REPORTS = 5 };
static const double q = 2e-3, diffusivity[SPECIES] = {2.5e-3, 2.5e-3, 1.5e-3};

typedef struct {
  int rank, ranks;
  int n, first_row, rows;
  int line;              /* the unknowns in one row of cells */
  double *below, *above; /* the neighbours' nearest rows */
} strip;

static int first_row_of(const strip* s, int rank) { return s->n * rank / s->ranks; }

/* At the edges of the square a rank is its own neighbour, so that nothing flows out. */
static void exchange_halos(const strip* s, const double* u) {
  const double* const last = u + (long)(s->rows - 1) * s->line;
  const int up = s->rank + 1 < s->ranks ? s->rank + 1 : MPI_PROC_NULL;
  const int down = s->rank > 0 ? s->rank - 1 : MPI_PROC_NULL;
  for (int i = 0; i < s->line; i++) s->below[i] = u[i], s->above[i] = last[i];
  MPI_Sendrecv(last, s->line, MPI_DOUBLE, up, 0, s->below, s->line, MPI_DOUBLE, down, 0,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Sendrecv(u, s->line, MPI_DOUBLE, down, 1, s->above, s->line, MPI_DOUBLE, up, 1,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static int diffusion(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  const strip* s = user_data;
  const double* u = N_VGetArrayPointer(y);
  double* out = N_VGetArrayPointer(ydot);
  exchange_halos(s, u);
  for (int j = 0; j < s->rows; j++, u += s->line, out += s->line) {
    const double* const south = j > 0 ? u - s->line : s->below;
    const double* const north = j < s->rows - 1 ? u + s->line : s->above;
    for (int i = 0; i < s->line; i++) {
      const double west = u[i >= SPECIES ? i - SPECIES : i];
      const double east = u[i + SPECIES < s->line ? i + SPECIES : i];
      out[i] =
          diffusivity[i % SPECIES] * s->n * s->n * (west + east + south[i] + north[i] - 4 * u[i]);
    }
  }
  return 0;
}

static int diffusion_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy,
                           void* user_data, N_Vector tmp) {
  return diffusion(t, v, Jv, user_data);
}

static int reactions(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  const strip* s = user_data;
  const double* u = N_VGetArrayPointer(y);
  double* out = N_VGetArrayPointer(ydot);
  for (int cell = 0; cell < s->rows * s->n; cell++, u += SPECIES, out += SPECIES) {
    const double a = u[0], b = u[1], c = u[2];
    out[0] = 1e5 * (1.6 * c - q * a - a * b);
    out[1] = 100 * (q * a - a * b + b * (1 - b));
    out[2] = b - c;
  }
  return 0;
}

/* An excited wedge with a refractory wake, which curls up. */
static void set_initial_state(const strip* s, double* u) {
  const double turn = 6.283185307179586;
  for (int j = s->first_row; j < s->first_row + s->rows; j++)
    for (int i = 0; i < s->n; i++, u += SPECIES) {
      const double angle = turn / 2 + atan2((j + 0.5) / s->n - 0.5, (i + 0.5) / s->n - 0.5);
      u[1] = angle < 0.5 ? 0.8 : 0.0087;
      u[2] = 0.0087 + angle / (4 * turn * 1.6);
      u[0] = 1.6 * u[2] / (q + u[1]);
    }
}

static void report(const strip* s, double t, const double* u) {
  double own = 0, sum = 0;
  for (long i = 2; i < (long)s->rows * s->line; i += SPECIES) own += u[i];
  MPI_Reduce(&own, &sum, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  if (s->rank == 0) printf("t = %.2f, mean catalyst %.2f\n", t, sum / s->n / s->n);
  fflush(stdout);
}

/* The ranks append their rows in turn. Red is the excited front, and blue the catalyst behind it.
 */
static int draw(const strip* s, const double* u, const char* name) {
  int failed = 0;
  for (int rank = 0; rank < s->ranks && !failed; rank++) {
    FILE* const file = rank == s->rank ? fopen(name, rank ? "ab" : "wb") : NULL;
    if (file && rank == 0) fprintf(file, "P6\n%d %d\n255\n", s->n, s->n);
    for (int cell = 0; file && cell < s->rows * s->n; cell++, u += SPECIES) {
      const double colour[] = {u[1], 2 * u[2], 4 * u[2]};
      for (int k = 0; k < 3; k++) fputc((int)(255 * fmin(1, fmax(0, colour[k]))), file);
    }
    failed = !file || fclose(file);
    MPI_Bcast(&failed, 1, MPI_INT, rank, MPI_COMM_WORLD);
  }
  if (s->rank == 0) printf(failed ? "%s cannot be written\n" : "%s is drawn\n", name);
  return failed;
}

/* Every rank gets the same flag, so all of them take the same way through this function. */
static int integrate(strip* s, double end, N_Vector y, SUNContext ctx) {
  void* mem = PEXPStepCreatePartitioned(2, (ARKRhsFn[]){diffusion, reactions}, 0, y, ctx);
  int flag = PEXPStepSetUserData(mem, s);
  if (!flag) flag = PEXPStepSStolerances(mem, 1e-3, 1e-5);
  if (!flag) flag = PEXPStepSetMaxNumSteps(mem, -1);
  if (!flag) flag = PEXPStepSetAutonomous(mem, SUNTRUE);
  if (!flag) flag = PEXPStepSetPartitionJacTimes(mem, 0, NULL, diffusion_times);
  if (!flag) flag = PEXPStepSetPartitionLinear(mem, 0, 0);
  if (!flag) flag = PEXPStepSetPartitionBlocks(mem, 1, SPECIES, 1);
  for (int k = 1; k <= REPORTS && !flag; k++) {
    sunrealtype t = 0;
    flag = PEXPStepEvolve(mem, end * k / REPORTS, y, &t, ARK_NORMAL);
    if (!flag) report(s, t, N_VGetArrayPointer(y));
  }
  PEXPStepFree(&mem);
  return flag || draw(s, N_VGetArrayPointer(y), "reacting_flow.ppm");
}

static int run(strip* s, double end) {
  MPI_Comm world = MPI_COMM_WORLD;
  SUNContext ctx = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(world, &ctx);
#else
  SUNContext_Create(&world, &ctx);
#endif
  s->first_row = first_row_of(s, s->rank);
  s->rows = first_row_of(s, s->rank + 1) - s->first_row;
  s->line = SPECIES * s->n;
  N_Vector local = N_VNew_Serial((sunindextype)s->rows * s->line, ctx);
  N_Vector halos = N_VNew_Serial((sunindextype)2 * s->line, ctx);
  if (!local || !halos) return MPI_Abort(world, 1);
  s->below = N_VGetArrayPointer(halos);
  s->above = s->below + s->line;
  set_initial_state(s, N_VGetArrayPointer(local));

  N_Vector y = N_VMake_MPIPlusX(world, local, ctx);
  const int failed = integrate(s, end, y, ctx);
  N_VDestroy(y);
  N_VDestroy(local);
  N_VDestroy(halos);
  SUNContext_Free(&ctx);
  return failed;
}

/* NaN unless all of the text is a number. */
static double number(const char* text) {
  char* rest = NULL;
  const double value = strtod(text, &rest);
  return *rest ? NAN : value;
}

int main(int argc, char** argv) {
  strip s = {0};
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &s.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &s.ranks);
  const double n = argc > 1 ? number(argv[1]) : 48, end = argc > 2 ? number(argv[2]) : 2;
  const int valid =
      argc <= 3 && n == floor(n) && n >= s.ranks && n <= 10000 && end > 0 && isfinite(end);
  if (!valid && s.rank == 0) fputs(usage, stderr);
  s.n = valid ? (int)n : 0;
  const int status = valid ? run(&s, end) : 2;
  MPI_Finalize();
  return status;
}
