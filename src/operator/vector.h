/* Fused operations on any N_Vector. Serial, OpenMP and Pthreads vectors, alone or inside a
 * ManyVector, go to the kernels with the vector's thread count; all others to their own N_Vector
 * operations. */
#ifndef PEXP_VECTOR_H
#define PEXP_VECTOR_H

#include "compat.h"
#include "kernel/kernel.h"
#include "operator/optional.h"

#include <nvector/nvector_serial.h>

/* --- What a vector is made of --- */

typedef struct {
  double* data;
  size_t n;
  int threads;
} pexp_array;

/* False unless the vector is one array that the kernels may use: none of its arithmetic is
 * replaced. */
bool pexp_vec_array(N_Vector v, pexp_array* array);

/* Our own clones of SUNDIALS' serial vector, with nothing replaced, have this as their way to tell
 * their id. On a small system the questions above would cost more than the arithmetic. */
N_Vector_ID pexp_plain_vector_id(N_Vector v);

static inline bool pexp_vec_is_plain(N_Vector v) {
  return v->ops->nvgetvectorid == pexp_plain_vector_id;
}

/* Whether the program has put a norm, or other operations, of its own in one of SUNDIALS' vectors.
 */
bool pexp_vec_has_own_norm(N_Vector v);
bool pexp_vec_has_own_arithmetic(N_Vector v);

/* Whether it, or a block of it, is not one of SUNDIALS' vectors with their own arithmetic. */
bool pexp_vec_is_foreign(N_Vector v);

/* The length. A vector need not tell it, and is then taken to have more entries than a Krylov
 * basis. */
bool pexp_vec_has_length(N_Vector v);
sunindextype pexp_vec_length(N_Vector v);

/* A foreign vector is not asked. */
bool pexp_vec_is_empty(N_Vector v);

/* The number of blocks of a ManyVector or MPIManyVector, or 0 for any other vector. */
int pexp_vec_blocks(N_Vector v);
N_Vector pexp_vec_block(N_Vector v, int block);

/* Names an operation that the library needs and v lacks, or gives NULL. */
const char* pexp_vec_missing_operation(N_Vector v);

/* Whether two vectors are of one kind and length, block by block. */
bool pexp_vec_alike(N_Vector a, N_Vector b);

/* A clone, aligned for the kernels where it can be; NULL if memory is short. */
N_Vector pexp_vec_clone(N_Vector like);
/* Clones into those of the slots that are NULL. */
bool pexp_vec_provide(N_Vector like, N_Vector* slots, int count);
/* Whether an allocation that fails in the middle of a step cannot be made good: ranks could not
 * agree on it, and the functions of optional.h could not report it. */
bool pexp_vec_needs_headroom(N_Vector v);
/* Whether that many more would fit just now. */
bool pexp_vec_has_room(N_Vector like, int count);
/* Destroys those that are not, and clears them. */
void pexp_vec_release(N_Vector* slots, int count);

/* A copy of a foreign vector that is marked with the least repertoire, unless its clones share one
 * table of operations. NULL for any other vector, or if memory is short. */
N_Vector pexp_vec_wary_copy(N_Vector y);

static inline void pexp_vec_swap(N_Vector* a, N_Vector* b) {
  N_Vector old = *a;
  *a = *b;
  *b = old;
}

/* The entries that this process holds, or -1 if they cannot be reached. */
sunindextype pexp_vec_local_length(N_Vector v);

/* The threads of its first array. */
int pexp_vec_threads(N_Vector v);

/* Whether every entry lies in this process's memory. Pack and unpack copy those that do. */
bool pexp_vec_packable(N_Vector v);
size_t pexp_vec_pack(N_Vector v, double* flat);
size_t pexp_vec_unpack(const double* flat, N_Vector v);

/* --- Arithmetic --- */

void pexp_vec_zero(N_Vector z);

/* z = sum of c[j] x[j], where z may be x[0] but no other. */
void pexp_vec_combine(const pexp_kernel* kernel, int count, const double* c, const N_Vector* x,
                      N_Vector z);

static inline void pexp_vec_scale(const pexp_kernel* kernel, double a, N_Vector x, N_Vector z) {
  pexp_vec_combine(kernel, 1, &a, &x, z);
}

/* z = a x + b y, where z may be x but not y. */
static inline void pexp_vec_sum(const pexp_kernel* kernel, double a, N_Vector x, double b,
                                N_Vector y, N_Vector z) {
  pexp_vec_combine(kernel, 2, (const double[]){a, b}, (const N_Vector[]){x, y}, z);
}

/* The 2-norm of w x, or of x if w is NULL. NaN anywhere gives NaN. */
double pexp_vec_norm(const pexp_kernel* kernel, N_Vector x, N_Vector w);

/* The same where the squares may overflow or underflow. */
double pexp_vec_safe_norm(const pexp_kernel* kernel, N_Vector x, N_Vector w, N_Vector scratch);

/* dots[j] = x[j] . y, in one global reduction. */
void pexp_vec_dots(const pexp_kernel* kernel, int count, N_Vector* x, N_Vector y, double* dots);

/* The worst of the ranks' flags: -1 if any is negative, else 1 if any is positive, else 0. `work`
 * is overwritten unless the vector can sum plain numbers over the ranks. */
bool pexp_vec_sums_numbers(N_Vector v);
int pexp_vec_worst_flag(N_Vector work, int flag);

/* w = 1 / (relative |y| + absolute) */
void pexp_vec_weights(const pexp_kernel* kernel, double relative, N_Vector y, double absolute,
                      N_Vector w);

/* Fills z with fixed values in [-1, 1] that look random, and keep away from 0. Where the entries
 * cannot be reached they are scrambled from those of `seed`, which must be finite. */
void pexp_vec_noise(N_Vector seed, N_Vector z);

/* Applies a map of [-1, 1] that about doubles the differences between entries. */
void pexp_vec_reshuffle(N_Vector x);

#endif
