/* Gray-Scott on the periodic unit square, as in ../gray_scott.c, with a strip of grid rows on each
 * rank. The operator is a J v callback that exchanges halos, and the library needs no more. */
#include <math.h>
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "Usage: mpiexec -n RANKS gray_scott_mpi [--grid N] [--tolerance X] [--time]\n"
    "N is 64 and X is 1e-7 by default. Each rank needs a row of the grid.\n";

typedef struct {
  double grid, tolerance;
  int timed;
} options;

/* A rank holds its rows of a, then its rows of b. */
typedef struct {
  int rank, ranks;
  int n, first_row, rows;
  long points;
  double *below, *above; /* the neighbours' nearest rows of one species */
} strip;

static void exchange_halos(const strip* s, const double* u) {
  const int up = (s->rank + 1) % s->ranks, down = (s->rank + s->ranks - 1) % s->ranks;
  MPI_Sendrecv(u + s->points - s->n, s->n, MPI_DOUBLE, up, 0, s->below, s->n, MPI_DOUBLE, down, 0,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Sendrecv(u, s->n, MPI_DOUBLE, down, 1, s->above, s->n, MPI_DOUBLE, up, 1, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
}

static void diffuse_row(int n, double factor, const double* below, const double* u,
                        const double* above, double* restrict out) {
  for (int i = 1; i < n - 1; i++)
    out[i] = factor * (u[i - 1] + u[i + 1] + below[i] + above[i] - 4 * u[i]);
  for (int i = 0; i < n; i += n - 1)
    out[i] = factor * (u[(i + n - 1) % n] + u[(i + 1) % n] + below[i] + above[i] - 4 * u[i]);
}

static int diffusion(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  const strip* s = user_data;
  for (int species = 0; species < 2; species++) {
    const double* u = N_VGetArrayPointer(y) + species * s->points;
    double* out = N_VGetArrayPointer(ydot) + species * s->points;
    exchange_halos(s, u);
    for (int j = 0; j < s->rows; j++, u += s->n, out += s->n)
      diffuse_row(s->n, (2.0 - species) * s->n * s->n, j > 0 ? u - s->n : s->below, u,
                  j < s->rows - 1 ? u + s->n : s->above, out);
  }
  return 0;
}

static int diffusion_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy,
                           void* user_data, N_Vector tmp) {
  return diffusion(t, v, Jv, user_data);
}

static int reaction(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  const long points = ((const strip*)user_data)->points;
  const double *a = N_VGetArrayPointer(y), *b = a + points;
  double* out = N_VGetArrayPointer(ydot);
  for (long k = 0; k < points; k++) {
    out[k] = -a[k] * b[k] * b[k] + 0.04 * (1 - a[k]);
    out[points + k] = a[k] * b[k] * b[k] - 0.1 * b[k];
  }
  return 0;
}

static void set_initial_state(const strip* s, double* a) {
  double* b = a + s->points;
  for (int j = s->first_row; j < s->first_row + s->rows; j++)
    for (int i = 0; i < s->n; i++) {
      const double x = (double)i / s->n, y = (double)j / s->n;
      *a++ = 0.4 + 0.1 * (x + y + sin(10 * x) * sin(20 * y));
      *b++ = 0.4 + 0.1 * (x + y + cos(10 * x) * cos(20 * y));
    }
}

/* Every rank gets the same flag, so all of them take the same way through this function. */
static int integrate(strip* s, const options* o, N_Vector y, SUNContext ctx) {
  const double start = MPI_Wtime();
  void* mem = PEXPStepCreate(reaction, diffusion, 0, y, ctx);
  int flag = PEXPStepSetUserData(mem, s);
  if (!flag) flag = PEXPStepSStolerances(mem, o->tolerance, o->tolerance);
  if (!flag) flag = PEXPStepSetJacTimes(mem, NULL, diffusion_times);
  if (!flag) flag = PEXPStepSetLinear(mem, 0);
  sunrealtype t = 0;
  if (!flag) flag = PEXPStepEvolve(mem, 0.262144, y, &t, ARK_NORMAL);
  const double seconds = MPI_Wtime() - start, rms = sqrt(N_VDotProd(y, y) / N_VGetLength(y));

  if (!flag && s->rank == 0) {
    const int decimals = o->timed ? 8 : 4;
    printf("t = %.6f, RMS = %.*f, a[0] = %.*f\n", t, decimals, rms, decimals,
           *N_VGetArrayPointer(y));
    if (o->timed) printf("ranks = %d, seconds = %.3f\n", s->ranks, seconds);
  }
  PEXPStepFree(&mem);
  return flag;
}

static int run(strip* s, const options* o) {
  s->n = (int)o->grid;
  s->first_row = s->n * s->rank / s->ranks;
  s->rows = s->n * (s->rank + 1) / s->ranks - s->first_row;
  s->points = (long)s->rows * s->n;

  MPI_Comm world = MPI_COMM_WORLD;
  SUNContext ctx = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(world, &ctx);
#else
  SUNContext_Create(&world, &ctx);
#endif
  N_Vector local = N_VNew_Serial(2 * s->points, ctx), halos = N_VNew_Serial(2 * s->n, ctx);
  if (!local || !halos) return MPI_Abort(world, 1);
  s->below = N_VGetArrayPointer(halos);
  s->above = s->below + s->n;
  set_initial_state(s, N_VGetArrayPointer(local));

  N_Vector y = N_VMake_MPIPlusX(world, local, ctx);
  const int flag = integrate(s, o, y, ctx);
  N_VDestroy(y);
  N_VDestroy(local);
  N_VDestroy(halos);
  SUNContext_Free(&ctx);
  return flag;
}

static int read_number(const char* text, double* number) {
  char* end = NULL;
  if (text) *number = strtod(text, &end);
  return end && end != text && !*end;
}

static int read_options(char** word, int ranks, options* o) {
  for (int valid = 1; *word; word++) {
    if (!strcmp(*word, "--time"))
      o->timed = 1;
    else if (!strcmp(*word, "--grid"))
      valid = read_number(*++word, &o->grid);
    else
      valid = !strcmp(*word, "--tolerance") && read_number(*++word, &o->tolerance);
    if (!valid) return 0;
  }
  return o->grid == floor(o->grid) && o->grid >= fmax(3, ranks) && o->grid <= 30000 &&
         o->tolerance > 0;
}

int main(int argc, char** argv) {
  strip s = {0};
  options o = {64, 1e-7, 0};
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &s.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &s.ranks);
  const int valid = read_options(argv + 1, s.ranks, &o);
  if (!valid && s.rank == 0) fputs(usage, stderr);
  const int status = valid ? run(&s, &o) != ARK_SUCCESS : 2;
  MPI_Finalize();
  return status;
}
