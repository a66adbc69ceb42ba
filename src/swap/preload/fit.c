/* SUNDIALS' structs change with its minor version and with three choices at configure time. It
 * tells the version, and a serial vector betrays the rest. */
#include "swap/preload/fit.h"

#include "swap/preload/notes.h"

#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <sundials/sundials_nvector.h>

enum { TEXT_SIZE = 120 };

typedef struct {
  pexp_function constructor;
  const void* caller;
} origin;

static pexp_function find(origin from, const char* name) {
  const pexp_function found =
      from.constructor ? pexp_function_beside(name, from.constructor) : NULL;
  return found ? found : pexp_stock_function(name, from.caller);
}

static bool version_differs(origin from, char* fault) {
  int (*const get)(int*, int*, int*, char*, int) =
      (int (*)(int*, int*, int*, char*, int))find(from, "SUNDIALSGetVersionNumber");
  int major = 0, minor = 0, patch = 0;
  char label[TEXT_SIZE];
  if (!get || get(&major, &minor, &patch, label, sizeof label))
    snprintf(fault, TEXT_SIZE, "a SUNDIALS that does not tell its version");
  else
    snprintf(fault, TEXT_SIZE, "SUNDIALS version %d.%d.%d", major, minor, patch);
  return major != SUNDIALS_VERSION_MAJOR || minor != SUNDIALS_VERSION_MINOR;
}

/* From 7 on a serial vector's communicator is MPI_COMM_NULL, which is not 0, or else 0. */
static bool mpi_differs(origin from, N_Vector v) {
#if SUNDIALS_VERSION_MAJOR >= 7
  int (*const communicator)(N_Vector) = (int (*)(N_Vector))find(from, "N_VGetCommunicator");
  return communicator && (communicator(v) != 0) != SUNDIALS_MPI_ENABLED;
#else
  (void)from, (void)v;
  return false;
#endif
}

/* A length of 2^33 + 1 is 1 to a SUNDIALS with 32-bit indices. The content begins with it. */
static const char* configuration_fault(origin from, SUNContext ctx) {
  typedef N_Vector (*make_fn)(int64_t, void*, SUNContext);
  const make_fn make = (make_fn)find(from, "N_VMake_Serial");
  const int64_t wide = (INT64_C(1) << 33) + 1;
  _Alignas(long double) double entry[4] = {0};
  if (!make || !ctx) return NULL;
  N_Vector large = make(wide, entry, ctx), one = make(1, entry, ctx);
  const char* fault = NULL;
  if (large && one) {
    one->ops->nvconst(1, one);
    if (mpi_differs(from, one)) fault = "another choice of MPI";
    if ((*(const int64_t*)large->content == wide) != (sizeof(sunindextype) == sizeof wide))
      fault = "another index size";
    if (entry[0] != 1) fault = "another precision";
  }
  if (large) large->ops->nvdestroy(large);
  if (one) one->ops->nvdestroy(one);
  return fault;
}

static bool examine(origin from, SUNContext ctx) {
  static atomic_flag said = ATOMIC_FLAG_INIT;
  char theirs[TEXT_SIZE];
  const char* const fault = version_differs(from, theirs) ? "" : configuration_fault(from, ctx);
  if (!fault) return true;
  if (!atomic_flag_test_and_set(&said))
    fprintf(
        stderr,
        "[pexprk] This program uses %s%s%s, and this pexprk was built on SUNDIALS %s. Nothing is "
        "swapped. Build pexprk with SUNDIALS_DIR set to the program's SUNDIALS.\n",
        theirs, *fault ? " with " : "", fault, SUNDIALS_VERSION);
  pexp_leave_note(PEXP_NOTE_UNFIT, "");
  return false;
}

bool pexp_sundials_fits(pexp_function constructor, const void* caller, SUNContext ctx) {
  static _Thread_local origin last;
  static _Thread_local bool fits;
  if (last.constructor == constructor && last.caller == caller) return fits;
  fits = examine((origin){constructor, caller}, ctx);
  if (ctx) last = (origin){constructor, caller};
  return fits;
}
