/* PEXPStep on Gray-Scott with its sparse matrix: two threads against one, time for each unknown and
 * product as the grid grows, and memory. */
#include "measure.h"
#include "sweep.h"

#include <malloc.h>
#include <math.h>

typedef struct {
  double seconds, per_product, vectors;
} figures;

static double bytes_in_use(void) {
  const struct mallinfo2 heap = mallinfo2();
  return (double)(heap.uordblks + heap.hblkhd);
}

static double peak_bytes;

/* Called once for each stage, when all workspace is in place. */
static void (*plain_reaction)(const problem* p, const double* y, double* out);

static void watch_memory(const problem* p, const double* y, double* out) {
  peak_bytes = fmax(peak_bytes, bytes_in_use());
  plain_reaction(p, y, out);
}

static figures measure(long n, int threads, int runs, SUNContext ctx) {
  problem* const p = problem_create("gray-scott", n);
  p->threads = threads;
  trial t = {.problem = *p, .ctx = ctx, .y = new_state(p, ctx), .tol = 1e-3};
  const double size = (double)p->size, before = bytes_in_use();
  double seconds = INFINITY;
  plain_reaction = p->add_reaction;
  t.problem.add_reaction = watch_memory;
  peak_bytes = 0;
  for (int run = 0; run < runs; run++)
    seconds = fmin(seconds, run_once(&t, find_contender("pexprk-matrix"), INFINITY));
  N_VDestroy(t.y);
  problem_free(p);
  return (figures){seconds, 1e9 * seconds / size / (double)t.products,
                   (peak_bytes - before) / size / sizeof(double)};
}

int main(void) {
  /* The user's matrix has room for 7 entries a row, and the library copies it with short indices.
   */
  const double matrices =
      (7 * (8.0 + sizeof(sunindextype)) + sizeof(sunindextype) + 7 * 12 + 4) / 8;
  SUNContext ctx = new_context();
  describe_sundials(ctx);
  const figures small = measure(300, 1, 3, ctx), large = measure(1000, 1, 1, ctx);
  printf("ns for each unknown and product: %.2f at n = 300, %.2f at n = 1000, a ratio of %.2f\n",
         small.per_product, large.per_product, large.per_product / small.per_product);
  printf("heap at n = 1000: %.1f state vectors, besides the matrix and its copy (%.1f)\n",
         large.vectors - matrices, matrices);
  const figures one = measure(600, 1, 2, ctx), two = measure(600, 2, 2, ctx);
  printf("n = 600: %.2f s on one thread, %.2f s on two with OpenMP vectors, %.2fx\n", one.seconds,
         two.seconds, one.seconds / two.seconds);
  SUNContext_Free(&ctx);
  return 0;
}
