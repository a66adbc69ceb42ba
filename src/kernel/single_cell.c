/* The loops over cells, for one at a time. */
#include "kernel/cell_kernel.h"

enum { PACK = 1 };
typedef double pack;

static inline pack pack_load(const double* p) { return *p; }
static inline pack pack_gather(const double* p, const int32_t* i) { return p[*i]; }
static inline pack pack_stride(const double* p, ptrdiff_t stride) { return p[0 * stride]; }
static inline void pack_store(double* p, pack a) { *p = a; }
static inline pack pack_fill(double x) { return x; }
static inline pack pack_mul(pack a, pack b) { return a * b; }
static inline pack pack_fma(pack a, pack b, pack c) { return a * b + c; }
static inline double pack_total(pack a) { return a; }

#include "kernel/loops_cells.h"

const pexp_cell_kernel pexp_single_cell_kernel = CELL_KERNEL;
