/* The distributed vectors. The argument names one. */
#include "check.h"
#include "distributed.h"

#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>
#include <string.h>

enum { RANKS = 2 };
static int rank;

/* The shares are unequal, so that a decision from a local length would differ between the ranks. */
static int first_of(long n, int r) { return r == 0 ? 0 : r == 1 ? (int)n / 5 : (int)n; }
static int share_of(long n, int r) { return first_of(n, r + 1) - first_of(n, r); }

static N_Vector parallel_create(long n) {
  return N_VNew_Parallel(MPI_COMM_WORLD, share_of(n, rank), n, test_context());
}

static N_Vector plus_x_create(long n) {
  return N_VMake_MPIPlusX(MPI_COMM_WORLD, test_vector(share_of(n, rank), NULL), test_context());
}

static void plus_x_destroy(N_Vector v) {
  N_Vector local = N_VGetLocalVector_MPIPlusX(v);
  N_VDestroy(v);
  N_VDestroy(local);
}

static N_Vector join(N_Vector* two) { return N_VNew_MPIManyVector(2, two, test_context()); }

static void read_all(N_Vector v, double* all) {
  const long n = N_VGetLength(v);
  const int shares[RANKS] = {share_of(n, 0), share_of(n, 1)}, firsts[RANKS] = {0, shares[0]};
  MPI_Allgatherv(N_VGetArrayPointer(v), share_of(n, rank), MPI_DOUBLE, all, shares, firsts,
                 MPI_DOUBLE, MPI_COMM_WORLD);
}

static void write_all(const double* all, N_Vector v) {
  const long n = N_VGetLength(v);
  memcpy(N_VGetArrayPointer(v), all + first_of(n, rank), share_of(n, rank) * sizeof *all);
}

int main(int argc, char** argv) {
  int ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const bool plus_x = argc == 2 && !strcmp(argv[1], "mpiplusx");
  const backend vectors = {plus_x ? plus_x_create : parallel_create,
                           read_all,
                           write_all,
                           plus_x ? plus_x_destroy : N_VDestroy,
                           join,
                           N_VGetSubvector_MPIManyVector,
                           false};
  if (CHECK_EQ(ranks, RANKS)) {
    check_solvers(&vectors, 23);
    check_integrator(&vectors, 23);
    check_blocks(&vectors, 15, true);
    check_reductions(&vectors);
    check_ranks_agree(&vectors);
  }
  const int status = check_summary();
  MPI_Finalize();
  return status;
}
