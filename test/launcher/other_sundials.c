/* A plug-in with as much of another build of SUNDIALS as the preloaded library asks about. It
 * succeeds if its calls reach its own functions. */
#include <stdint.h>
#include <stdlib.h>
#include <sundials/sundials_nvector.h>

#ifdef OTHER_INSIDE /* as if linked statically, with its names hidden */
#pragma GCC visibility push(hidden)
const char* volatile message = "cvode_mem = NULL illegal.";
#endif

typedef struct {
#if defined(OTHER_INDEX) == defined(SUNDIALS_INT64_T)
  int32_t length;
#else
  int64_t length;
#endif
  int own_data;
  void* data;
} content;

int SUNDIALSGetVersionNumber(int* major, int* minor, int* patch, char* label, int size) {
  *major = SUNDIALS_VERSION_MAJOR, *minor = SUNDIALS_VERSION_MINOR, *patch = 9;
#ifdef OTHER_VERSION
  *major = 5, *minor = 8;
#endif
  return 0;
}

static void fill(double value, N_Vector v) {
#ifdef OTHER_PRECISION
  *(float*)((content*)v->content)->data = (float)value;
#else
  *(double*)((content*)v->content)->data = value;
#endif
}

static void destroy(N_Vector v) { free(v); }

N_Vector N_VMake_Serial(int64_t length, void* data, void* ctx) {
  static struct _generic_N_Vector_Ops ops = {.nvconst = fill, .nvdestroy = destroy};
  struct {
    struct _generic_N_Vector vector;
    content content;
  }* const both = calloc(1, sizeof *both);
  if (!both) return NULL;
  both->vector = (struct _generic_N_Vector){.content = &both->content, .ops = &ops};
  both->content.length = length;
  both->content.data = data;
  return &both->vector;
}

static double tolerance;

void* CVodeCreate(int method, void* ctx) { return &tolerance; }

int CVodeSStolerances(void* mem, double rtol, double atol) {
  *(double*)mem = rtol + atol;
  return 0;
}

#ifdef OTHER_INSIDE
#pragma GCC visibility pop
#endif

int plugin_main(int argc, char** argv) {
  void* const mem = CVodeCreate(2, argv);
  return mem != &tolerance || CVodeSStolerances(mem, 1, 2) || tolerance != 3;
}
