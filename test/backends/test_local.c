/* The vectors of one process. The argument names one. */
#include "backend.h"
#include "check.h"
#include "opaque.h"

#include <dirent.h>
#include <nvector/nvector_manyvector.h>
#include <string.h>

#ifdef SUNDIALS_NVECTOR_OPENMP
#include <nvector/nvector_openmp.h>
static N_Vector openmp_create(long n) { return N_VNew_OpenMP(n, 2, test_context()); }
#endif
#ifdef SUNDIALS_NVECTOR_PTHREADS
#include <nvector/nvector_pthreads.h>
static N_Vector pthreads_create(long n) { return N_VNew_Pthreads(n, 2, test_context()); }
#endif

static N_Vector serial_create(long n) { return test_vector(n, NULL); }
static N_Vector join(N_Vector* two) { return N_VNew_ManyVector(2, two, test_context()); }

/* Unequal blocks, of which neither is a multiple of a SIMD width. */
static N_Vector many_create(long n) {
  const long first = n / 12 * 4 + 1;
  return join((N_Vector[]){serial_create(first), serial_create(n - first)});
}

static N_Vector many_opaque_create(long n) {
  return join((N_Vector[]){opaque_create(n / 3), serial_create(n - n / 3)});
}

static int count_blocks(N_Vector v) {
  return N_VGetVectorID(v) == SUNDIALS_NVEC_MANYVECTOR ? 2 : 0;
}

static void many_destroy(N_Vector v) {
  N_Vector blocks[] = {N_VGetSubvector_ManyVector(v, 0), N_VGetSubvector_ManyVector(v, 1)};
  N_VDestroy(v);
  for (int i = 0; i < 2; i++) N_VDestroy(blocks[i]);
}

static double* values_of(N_Vector v) {
  return N_VGetVectorID(v) == SUNDIALS_NVEC_CUSTOM ? opaque_values(v) : N_VGetArrayPointer(v);
}

static void read_all(N_Vector v, double* all) {
  if (!count_blocks(v)) memcpy(all, values_of(v), N_VGetLength(v) * sizeof *all);
  for (int i = 0; i < count_blocks(v); i++) {
    read_all(N_VGetSubvector_ManyVector(v, i), all);
    all += N_VGetLength(N_VGetSubvector_ManyVector(v, i));
  }
}

static void write_all(const double* all, N_Vector v) {
  if (!count_blocks(v)) memcpy(values_of(v), all, N_VGetLength(v) * sizeof *all);
  for (int i = 0; i < count_blocks(v); i++) {
    write_all(all, N_VGetSubvector_ManyVector(v, i));
    all += N_VGetLength(N_VGetSubvector_ManyVector(v, i));
  }
}

/* The library gives a thread no fewer than 4096 entries, and 67 x 67 points hold twice that. */
static const struct {
  const char* name;
  N_Vector (*create)(long n);
  void (*destroy)(N_Vector v);
  bool takes_matrix, threaded;
} kinds[] = {{"serial", serial_create, N_VDestroy, true, false},
#ifdef SUNDIALS_NVECTOR_OPENMP
             {"openmp", openmp_create, N_VDestroy, true, true},
#endif
#ifdef SUNDIALS_NVECTOR_PTHREADS
             {"pthreads", pthreads_create, N_VDestroy, true, true},
#endif
             {"manyvector", many_create, many_destroy, true, false},
             {"opaque", opaque_create, N_VDestroy, false, false},
             {"mixed", many_opaque_create, many_destroy, false, false}};

/* OpenMP keeps its threads, so they are still there after a run. 0 where the system cannot tell. */
static int count_threads(void) {
  DIR* const tasks = opendir("/proc/self/task");
  int count = 0;
  for (struct dirent* task; tasks && (task = readdir(tasks));) count += task->d_name[0] != '.';
  if (tasks) closedir(tasks);
  return count;
}

static void check_threads(int before, bool threaded) {
#ifndef _OPENMP
  if (threaded) return;
#endif
  if (before) CHECK_MSG((count_threads() > before) == threaded, "threads are used wrongly");
}

int main(int argc, char** argv) {
  for (size_t k = 0; argc == 2 && k < sizeof kinds / sizeof *kinds; k++) {
    if (strcmp(argv[1], kinds[k].name) != 0) continue;
    const backend vectors = {kinds[k].create,      read_all, write_all,
                             kinds[k].destroy,     join,     N_VGetSubvector_ManyVector,
                             kinds[k].takes_matrix};
    const int threads = count_threads(), n = kinds[k].threaded ? 67 : 23;
    check_solvers(&vectors, n);
    check_integrator(&vectors, n);
    check_blocks(&vectors, kinds[k].threaded ? 55 : 15, kinds[k].takes_matrix);
    check_threads(threads, kinds[k].threaded);
  }
  return check_summary();
}
