#include "rig.h"

#include <sunmatrix/sunmatrix_dense.h>

static void listen(int flag, const char* module, const char* function, char* message, void* data) {
  (void)module;
  rig* const r = data;
  ++*(flag == ARK_WARNING ? &r->warnings : &r->errors);
  r->reported_flag = flag;
  snprintf(r->message, sizeof r->message, "%s", message);
  snprintf(r->function, sizeof r->function, "%s", function);
}

void rig_adopt(rig* r, void* mem, N_Vector y) {
  *r = (rig){.mem = mem, .y = y};
  if (mem) PEXPStepSetErrHandlerFn(mem, listen, r);
}

void rig_open(rig* r, ARKRhsFn fi, long n, const double* y0, double tol) {
  N_Vector y = test_vector(n, y0);
  rig_adopt(r, PEXPStepCreate(NULL, fi, 0, y, test_context()), y);
  PEXPStepSStolerances(r->mem, tol, tol);
}

void rig_close(rig* r) {
  PEXPStepFree(&r->mem);
  N_VDestroy(r->y);
  if (r->matrix) SUNMatDestroy(r->matrix);
}

void rig_set_jacobian(rig* r, ARKLsJacFn jac) {
  r->matrix = SUNDenseMatrix(N_VGetLength(r->y), N_VGetLength(r->y), test_context());
  CHECK_OK(PEXPStepSetPartitionJacFn(r->mem, 0, r->matrix, jac));
}

double* rig_entries(SUNMatrix dense) { return SM_DATA_D(dense); }

int rig_evolve(rig* r, double tout) {
  return PEXPStepEvolve(r->mem, tout, r->y, &r->t, ARK_NORMAL);
}

int rig_step(rig* r, double tout) {
  return PEXPStepEvolve(r->mem, tout, r->y, &r->t, ARK_ONE_STEP);
}

double rig_y(const rig* r, long i) { return N_VGetArrayPointer(r->y)[i]; }

long rig_count(const rig* r, int (*getter)(void* mem, long* count)) {
  long count = -1;
  CHECK_OK(getter(r->mem, &count));
  return count;
}

double rig_real(const rig* r, int (*getter)(void* mem, double* value)) {
  double value = NAN;
  CHECK_OK(getter(r->mem, &value));
  return value;
}

PEXPPartitionStats rig_stats(const rig* r, int p) {
  PEXPPartitionStats stats = {0};
  CHECK_OK(PEXPStepGetPartitionStats(r->mem, p, &stats));
  return stats;
}

PEXPTableInfo table_info(const char* name) {
  PEXPTableInfo info = {0};
  PEXPTable table = PEXPTableLoad(name);
  CHECK_OK(PEXPTableGetInfo(table, &info));
  PEXPTableFree(table);
  info.c = NULL;
  return info;
}

bool rig_check_report(const rig* r, int got, int flag, const char* words, const char* file,
                      int line) {
  return check_that(got == flag && r->reported_flag == flag && strstr(r->message, words), file,
                    line, "wanted %d and \"%s\"; got %d, reported as %d, and \"%s\"", flag, words,
                    got, r->reported_flag, r->message);
}

void read_and_close(FILE* file, char* text, size_t size) {
  rewind(file);
  text[fread(text, 1, size - 1, file)] = 0;
  fclose(file);
}

#define SHARED_RHS(name, ...)                                                                      \
  int name(double t, N_Vector y, N_Vector f, void* data) {                                         \
    const double* const in = N_VGetArrayPointer(y);                                                \
    double* const out = N_VGetArrayPointer(f);                                                     \
    (void)t, (void)in, (void)data;                                                                 \
    __VA_ARGS__;                                                                                   \
    return 0;                                                                                      \
  }

SHARED_RHS(decay, for (long i = 0; i < N_VGetLength(y); i++) out[i] = -in[i])
SHARED_RHS(ramp, out[0] = 1)
SHARED_RHS(cosine, out[0] = cos(t))
SHARED_RHS(logistic, out[0] = in[0] * in[0] - in[0])
SHARED_RHS(oscillator, out[0] = in[1], out[1] = -in[0])

void logistic_open(rig* r, double tol) { rig_open(r, logistic, 1, (const double[]){0.5}, tol); }

double logistic_error(const rig* r) { return fabs(rig_y(r, 0) - 1 / (1 + exp(r->t))); }

SUNExpSolver new_exp_solver(int kind, N_Vector y) {
  SUNExpSolver (*const plain[])(N_Vector, SUNContext) = {SUNExpSol_Auto, SUNExpSol_Chebyshev,
                                                         SUNExpSol_Dense, SUNExpSol_Diagonal};
  if (kind < COUNT_OF(plain)) return plain[kind](y, test_context());
  return kind == 4 ? SUNExpSol_Krylov(y, 12, test_context())
                   : SUNExpSol_Rational(y, NULL, test_context());
}
