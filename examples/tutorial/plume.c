#include "plume.h"

#include <math.h>
#include <stdlib.h>

static const double pi = 3.141592653589793, dx = 10.0 / N;

static const double* cell(const double* u, int i, int j) {
  return u + (long)SPECIES * ((i + N) % N + N * ((j + N) % N));
}

/* Central differences for u_t + w . grad u = K laplace u. */
int transport(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  const double* const u = N_VGetArrayPointer(y);
  double* out = N_VGetArrayPointer(ydot);
  const double eddies = 0.03 / (dx * dx), northward = 0.05 / (2 * dx);
  for (int j = 0; j < N; j++) {
    const double eastward = 0.2 * sin(2 * pi * j / N) / (2 * dx);
    for (int i = 0; i < N; i++, out += SPECIES) {
      const double *const w = cell(u, i - 1, j), *const e = cell(u, i + 1, j);
      const double *const s = cell(u, i, j - 1), *const n = cell(u, i, j + 1);
      for (int k = 0; k < SPECIES; k++)
        out[k] = eddies * (w[k] + e[k] + s[k] + n[k] - 4 * cell(u, i, j)[k]) -
                 eastward * (e[k] - w[k]) - northward * (n[k] - s[k]);
    }
  }
  return 0;
}

/* NO2 -> NO + O in sunlight, O -> O3 at once, and NO + O3 -> NO2. The town emits NO. */
static void add_chemistry(double t, const double* u, double* out) {
  const double sunlight = 0.5 * sin(pi * (t + 10) / 180);
  for (int j = 0; j < N; j++)
    for (int i = 0; i < N; i++, u += SPECIES, out += SPECIES) {
      const double from_town = (i * dx - 2) * (i * dx - 2) + (j * dx - 2) * (j * dx - 2);
      const double light = sunlight * u[NO2], oxygen = 4e6 * u[O], ozone = 0.027 * u[NO] * u[O3];
      out[O] += light - oxygen;
      out[NO] += light - ozone + (from_town < 1 ? 20 * (1 - from_town) * (1 - from_town) : 0);
      out[NO2] += ozone - light;
      out[O3] += oxygen - ozone;
    }
}

int chemistry(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  N_VConst(0, ydot);
  add_chemistry(t, N_VGetArrayPointer(y), N_VGetArrayPointer(ydot));
  return 0;
}

int plume(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  transport(t, y, ydot, user_data);
  add_chemistry(t, N_VGetArrayPointer(y), N_VGetArrayPointer(ydot));
  return 0;
}

N_Vector clean_air(SUNContext ctx) {
  N_Vector y = N_VNew_Serial(UNKNOWNS, ctx);
  for (int i = 0; i < UNKNOWNS; i++) NV_Ith_S(y, i) = i % SPECIES == O3 ? 40 : 0;
  return y;
}

double tolerance(int argc, char** argv) {
  char* rest = "";
  const double value = argc > 1 ? strtod(argv[1], &rest) : 1e-5;
  if (argc <= 2 && !*rest && value > 0) return value;
  fprintf(stderr, "Usage: %s [RELATIVE_TOLERANCE]\n", argv[0]);
  exit(2);
}

void report(sunrealtype t, N_Vector y) {
  double least = INFINITY;
  for (int i = O3; i < UNKNOWNS; i += SPECIES) least = fmin(least, NV_Ith_S(y, i));
  printf("After %g minutes the least ozone is %.1f ppb.\n", t, least);
}

int save(N_Vector y) {
  FILE* const file = fopen("plume.dat", "w");
  for (int j = 0; file && j < N; j++)
    for (int i = 0; i < N; i++) {
      const double* const u = cell(N_VGetArrayPointer(y), i, j);
      fprintf(file, "%g %g %.14g %.14g\n", i * dx, j * dx, u[NO2], u[O3]);
    }
  if (file && !fclose(file)) return 0;
  perror("plume.dat");
  return 1;
}
