/* Each of the library's allocations fails in turn. */

#include "capture.h"
#include "heap.h"
#include "line.h"

#include <stdlib.h>
#include <sunmatrix/sunmatrix_dense.h>

static long countdown; /* the allocation that brings it to 0 fails */
static bool struck;

static bool fails(void) {
  const bool now = countdown > 0 && --countdown == 0;
  struck |= now;
  return now;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses) */
#define WRAP(name, parameters, arguments)                                                          \
  void* __real_##name parameters;                                                                  \
  void* __wrap_##name parameters { return fails() ? NULL : __real_##name arguments; }
WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(realloc, (void* block, size_t size), (block, size))
WRAP(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses) */

/* Runs a scenario with allocation 1, 2, ... failing, until it has made them all. */
static void fail_each(const char* name, int variant, void (*scenario)(int variant)) {
  scenario(variant); /* what the C library and OpenMP allocate once is no leak */
  long failed = 0;
  do {
    const long blocks = heap_blocks();
    struck = false;
    countdown = ++failed;
    scenario(variant);
    countdown = 0;
    CHECK_MSG(heap_blocks() == blocks, "%s %d, allocation %ld: %ld blocks leak", name, variant,
              failed, heap_blocks() - blocks);
  } while (struck);
  CHECK_MSG(failed > 1, "%s %d: no allocation was reached", name, variant);
}

/* A call that runs out of memory says so, and works when it is made again. */
#define PERSIST(r, call)                                                                           \
  do {                                                                                             \
    int flag = (call);                                                                             \
    if (flag == ARK_MEM_FAIL && CHECK(struck && strstr((r)->message, "memory"))) flag = (call);    \
    CHECK_MSG(flag >= 0, "%s: %d, %s", #call, flag, (r)->message);                                 \
  } while (0)

static const line_spec specs[] = {
    {6, 0.1, 1e-3},
    {6, 1, 1e-3, WHOLE, LINSYS},
    {34, 0.02, 1e-3},
    {6, 0.02, 1e-3, FE_AND_FI, TIMES},
    {6, 0.02, 1e-3, ADDITIVE, CSC},
    {20, 0.01, 1e-3, COMPONENTS, QUOTIENT_BAND},
    {8, 0.1, 1e-3, WHOLE, DENSE, DIRECT_MASS, true},
    {6, 0.01, 1e-3, WHOLE, CSR, ITERATIVE_MASS},
    {70, 1e6, 1e-3, FE_AND_FI, CSR},
    {70, 1e6, 1e-3, FE_AND_FI, GMRES},
    {70, 1e6, 1e-3, FE_AND_FI, SOURCES - 1},
    {70, 1e6, 1e-3, FE_AND_FI, BAND_SOLVER, DIRECT_MASS},
};

static void use_options(line* l) {
  rig* const r = &l->rig;
  PEXPTable table = PEXPTableLoad("ERK43ZB");
  if (table) PERSIST(r, PEXPStepSetTable(r->mem, table));
  PEXPTableFree(table);
  PERSIST(r, PEXPStepResize(r->mem, r->y, 1, r->t, NULL, NULL));
  N_VConst(1, r->y);
  PERSIST(r, PEXPStepSetConstraints(r->mem, r->y));
  N_VConst(l->spec.tol, r->y);
  PERSIST(r, PEXPStepSVtolerances(r->mem, l->spec.tol, r->y));
  free(PEXPStepGetReturnFlagName(0));
}

static void integrate(int variant) {
  line l;
  rig* const r = &l.rig;
  if (line_open(&l, specs[variant])) {
    CHECK(struck && !r->mem);
  } else {
    PERSIST(r, line_add_hooks(&l));
    PERSIST(r, rig_evolve(r, 1));
    CHECK_NEAR(r->t, LINE_ROOT, 0.01);
    PERSIST(r, PEXPStepGetDky(r->mem, r->t, 1, r->y));
    PERSIST(r, rig_evolve(r, r->t + 1e-3));
    if (!variant) use_options(&l);
    if (!variant) PERSIST(r, rig_evolve(r, 0.5));
    CHECK_BELOW(line_error(&l), 10 * l.spec.tol);
  }
  line_close(&l);
}

/* --- The solvers on their own: exp(A) v for a diagonal A, as a matrix or by products. --- */

enum { SIZE = 40 };

static int diagonal_times(void* data, N_Vector x, N_Vector y) {
  (void)data;
  for (long i = 0; i < SIZE; i++) *line_entry(y, i) = -(double)i * *line_entry(x, i);
  return 0;
}

static int set_up_and_solve(SUNExpSolver S, SUNMatrix A, N_Vector v, N_Vector w) {
  int flag = SUNExpSolSetATimes(S, NULL, diagonal_times);
  if (!flag) flag = SUNExpSolSetup(S, A);
  return flag ? flag : SUNExpSolSolve(S, 1, (const double[]){1}, 2, (N_Vector[]){v, v}, &w, 1e-9);
}

static void solve(int variant) {
  N_Vector v = test_vector(SIZE, NULL), w = N_VClone(v);
  SUNMatrix A = variant < EXP_SOLVERS ? SUNDenseMatrix(SIZE, SIZE, test_context()) : NULL;
  for (long i = 0; A && i < SIZE; i++) SM_ELEMENT_D(A, i, i) = -(double)i;
  N_VConst(1, v);
  SUNExpSolver S = new_exp_solver(variant % EXP_SOLVERS, v);
  int flag = S ? set_up_and_solve(S, A, v, w) : 0;
  if (flag == SUNEXP_MEM_FAIL && CHECK(struck && strstr(SUNExpSolLastMessage(S), "memory")))
    flag = set_up_and_solve(S, A, v, w);
  CHECK_MSG(S ? !flag : struck, "solver %d: %d, %s", variant, flag, SUNExpSolLastMessage(S));
  for (long i = 1; S && !flag && i < SIZE; i++)
    CHECK_NEAR(*line_entry(w, i), exp(-i) - expm1(-i) / i, 1e-9);
  SUNExpSolFree(S);
  SUNMatDestroy(A);
  N_VDestroy(v);
  N_VDestroy(w);
}

int main(void) {
  printf("%d integrations and %d solvers\n", COUNT_OF(specs), 2 * EXP_SOLVERS - 1);
  capture_begin();
  for (int i = 0; i < COUNT_OF(specs); i++) fail_each("integration", i, integrate);
  /* The rational method needs a matrix. */
  for (int i = 0; i < 2 * EXP_SOLVERS - 1; i++) fail_each("solver", i, solve);
  CHECK(strstr(capture_end(), "out of memory"));
  return check_summary();
}
