#include "operator/vector.h"

#include "kernel/threads.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The operands of one kernel call, which each thread offsets to its own part. */
typedef struct {
  const pexp_kernel* kernel;
  int count;
  const double* c;
  const double* x[PEXP_GROUP];
  double* z;
  double (*partial)[PEXP_GROUP];
} array_job;

/* The blocks that may be worked on one by one. */
static int plain_blocks(N_Vector v) {
  return pexp_vec_has_own_arithmetic(v) ? 0 : pexp_vec_blocks(v);
}

static double* data_of(N_Vector v) { return v->ops->nvgetarraypointer(v); }

static int run_job(const pexp_array* array, pexp_part_fn fn, const array_job* job) {
  const int parts = pexp_useful_threads(array->threads, array->n);
  pexp_in_parts(parts, array->n, (size_t)4 * PEXP_LANES, fn, job);
  return parts;
}

static void offset_operands(const array_job* job, size_t first, const double** x) {
  for (int j = 0; j < job->count; j++) x[j] = job->x[j] + first;
}

static void zero_part(const void* data, pexp_part part) {
  const array_job* const job = data;
  memset(job->z + part.first, 0, (part.last - part.first) * sizeof *job->z);
}

void pexp_vec_zero(N_Vector z) {
  pexp_array array;
  if (pexp_vec_is_plain(z))
    memset(NV_DATA_S(z), 0, (size_t)NV_LENGTH_S(z) * sizeof(double));
  else if (pexp_vec_array(z, &array))
    run_job(&array, zero_part, &(array_job){.z = array.data});
  else if (!plain_blocks(z))
    N_VConst(0, z);
  else
    for (int b = 0; b < plain_blocks(z); b++) pexp_vec_zero(pexp_vec_block(z, b));
}

static void combine_part(const void* data, pexp_part part) {
  const array_job* const job = data;
  const double* x[PEXP_GROUP];
  offset_operands(job, part.first, x);
  job->kernel->combine(part.last - part.first, job->count, job->c, x, job->z + part.first);
}

/* The program's own vector has no mark, so each operand is asked. */
static bool may_fuse(int count, const N_Vector* x, N_Vector z) {
  for (int j = 0; j < count; j++)
    if (!pexp_vec_offers(x[j], PEXP_THE_REST)) return false;
  return z->ops->nvlinearcombination && pexp_vec_offers(z, PEXP_THE_REST);
}

/* A sum in place overwrites its second operand, as do those of every SUNDIALS integrator. */
static void combine_by_operations(int count, const double* c, const N_Vector* x, N_Vector z) {
  if (count > 2 && may_fuse(count, x, z)) {
    double factors[PEXP_GROUP];
    N_Vector vectors[PEXP_GROUP];
    memcpy(factors, c, (size_t)count * sizeof *c);
    for (int j = 0; j < count; j++) vectors[j] = x[j];
    N_VLinearCombination(count, factors, vectors, z);
    return;
  }
  if (count == 1) N_VScale(c[0], x[0], z);
  if (count > 1) N_VLinearSum(c[1], x[1], c[0], x[0], z);
  for (int j = 2; j < count; j++) N_VLinearSum(c[j], x[j], 1, z, z);
}

static void combine_group(const pexp_kernel* kernel, int count, const double* c, const N_Vector* x,
                          N_Vector z) {
  pexp_array array;
  if (pexp_vec_array(z, &array)) {
    array_job job = {.kernel = kernel, .count = count, .c = c, .z = array.data};
    for (int j = 0; j < count; j++) job.x[j] = data_of(x[j]);
    run_job(&array, combine_part, &job);
    return;
  }
  if (!plain_blocks(z)) combine_by_operations(count, c, x, z);
  for (int b = 0; b < plain_blocks(z); b++) {
    N_Vector blocks[PEXP_GROUP];
    for (int j = 0; j < count; j++) blocks[j] = pexp_vec_block(x[j], b);
    combine_group(kernel, count, c, blocks, pexp_vec_block(z, b));
  }
}

void pexp_vec_combine(const pexp_kernel* kernel, int count, const double* c, const N_Vector* x,
                      N_Vector z) {
  int done = count < PEXP_GROUP ? count : PEXP_GROUP;
  if (done == count && pexp_vec_is_plain(z)) {
    const double* arrays[PEXP_GROUP];
    for (int j = 0; j < count; j++) arrays[j] = NV_DATA_S(x[j]);
    kernel->combine((size_t)NV_LENGTH_S(z), count, c, arrays, NV_DATA_S(z));
    return;
  }
  combine_group(kernel, done, c, x, z);
  while (done < count) {
    double factors[PEXP_GROUP] = {1};
    N_Vector vectors[PEXP_GROUP] = {z};
    int size = 1;
    for (; size < PEXP_GROUP && done < count; size++, done++) {
      factors[size] = c[done];
      vectors[size] = x[done];
    }
    combine_group(kernel, size, factors, vectors, z);
  }
}

static void squares_part(const void* data, pexp_part part) {
  const array_job* const job = data;
  job->partial[part.number][0] = job->kernel->sum_squares(
      part.last - part.first, job->x[0] + part.first, job->x[1] ? job->x[1] + part.first : NULL);
}

static double sum_squares(const pexp_kernel* kernel, N_Vector x, N_Vector w) {
  pexp_array array;
  double sum = 0;
  const bool plain = !w || !pexp_vec_has_own_norm(x);
  if (plain && pexp_vec_array(x, &array)) {
    double partial[PEXP_MAX_THREADS][PEXP_GROUP];
    const array_job job = {kernel, .x = {array.data, w ? data_of(w) : NULL}, .partial = partial};
    for (int p = run_job(&array, squares_part, &job) - 1; p >= 0; p--) sum += partial[p][0];
  } else if (plain && plain_blocks(x) && !pexp_is_distributed(x)) {
    for (int b = 0; b < plain_blocks(x); b++)
      sum += sum_squares(kernel, pexp_vec_block(x, b), w ? pexp_vec_block(w, b) : NULL);
  } else if (w) {
    const double rms = N_VWrmsNorm(x, w);
    sum = (rms == 0 || !plain) && pexp_vec_hides_nan(x, w) ? NAN
                                                           : rms * rms * (double)pexp_vec_length(w);
  } else {
    sum = pexp_vec_dot(x, x);
  }
  return sum;
}

double pexp_vec_norm(const pexp_kernel* kernel, N_Vector x, N_Vector w) {
  if (!pexp_vec_is_plain(x)) return sqrt(sum_squares(kernel, x, w));
  return sqrt(kernel->sum_squares((size_t)NV_LENGTH_S(x), NV_DATA_S(x), w ? NV_DATA_S(w) : NULL));
}

double pexp_vec_safe_norm(const pexp_kernel* kernel, N_Vector x, N_Vector w, N_Vector scratch) {
  const double norm = pexp_vec_norm(kernel, x, w), squares_underflow = 1e-140;
  if (isnan(norm) || (norm > squares_underflow && isfinite(norm))) return norm;
  const double scale = ldexp(1, norm > 1 ? -600 : 600);
  pexp_vec_scale(kernel, scale, x, scratch);
  return pexp_vec_norm(kernel, scratch, w) / scale;
}

static void dots_part(const void* data, pexp_part part) {
  const array_job* const job = data;
  const double* x[PEXP_GROUP];
  offset_operands(job, part.first, x);
  job->kernel->dots(part.last - part.first, job->count, x, job->z + part.first,
                    job->partial[part.number]);
}

/* Adds a group of dot products. */
static void add_dots(const pexp_kernel* kernel, int count, N_Vector* x, N_Vector y, double* dots) {
  pexp_array array;
  if (pexp_vec_array(y, &array)) {
    double partial[PEXP_MAX_THREADS][PEXP_GROUP];
    array_job job = {.kernel = kernel, .count = count, .z = array.data, .partial = partial};
    for (int j = 0; j < count; j++) job.x[j] = data_of(x[j]);
    for (int p = run_job(&array, dots_part, &job) - 1; p >= 0; p--)
      for (int j = 0; j < count; j++) dots[j] += partial[p][j];
    return;
  }
  const int blocks_apart = pexp_is_distributed(y) ? 0 : plain_blocks(y);
  for (int j = 0; j < count && !blocks_apart; j++) dots[j] += pexp_vec_dot(x[j], y);
  for (int b = 0; b < blocks_apart; b++) {
    N_Vector blocks[PEXP_GROUP];
    for (int j = 0; j < count; j++) blocks[j] = pexp_vec_block(x[j], b);
    add_dots(kernel, count, blocks, pexp_vec_block(y, b), dots);
  }
}

void pexp_vec_dots(const pexp_kernel* kernel, int count, N_Vector* x, N_Vector y, double* dots) {
  pexp_array array;
  const bool distributed = pexp_is_distributed(y);
  const bool fuses = pexp_vec_offers(y, PEXP_THE_REST);
  if (!plain_blocks(y) && !pexp_vec_has_dot(y)) {
    pexp_vec_polarise(count, x, y, NULL, dots);
  } else if (fuses && distributed && y->ops->nvdotprodlocal && y->ops->nvdotprodmultiallreduce) {
    for (int j = 0; j < count; j++) dots[j] = N_VDotProdLocal(x[j], y);
    N_VDotProdMultiAllReduce(count, y, dots);
  } else if (fuses && y->ops->nvdotprodmulti && pexp_vec_has_length(y) &&
             (distributed || !(plain_blocks(y) || pexp_vec_array(y, &array)))) {
    N_VDotProdMulti(count, y, x, dots);
  } else {
    memset(dots, 0, (size_t)count * sizeof *dots);
    for (int j = 0; j < count; j += PEXP_GROUP)
      add_dots(kernel, count - j < PEXP_GROUP ? count - j : PEXP_GROUP, x + j, y, dots + j);
  }
}

bool pexp_vec_sums_numbers(N_Vector v) {
  return v->ops->nvdotprodmultiallreduce && pexp_vec_offers(v, PEXP_THE_REST);
}

static bool holds_anywhere(bool here, N_Vector work) {
  N_VConst(here, work);
  return N_VWrmsNorm(work, work) > 0;
}

int pexp_vec_worst_flag(N_Vector work, int flag) {
  if (!pexp_vec_sums_numbers(work))
    return !holds_anywhere(flag != 0, work) ? 0 : holds_anywhere(flag < 0, work) ? -1 : 1;
  double counts[] = {flag < 0, flag != 0};
  N_VDotProdMultiAllReduce(2, work, counts);
  return counts[0] > 0 ? -1 : counts[1] > 0;
}

static void weights_part(const void* data, pexp_part part) {
  const array_job* const job = data;
  job->kernel->weights(part.last - part.first, job->c[0], job->x[0] + part.first, job->c[1],
                       job->z + part.first);
}

void pexp_vec_weights(const pexp_kernel* kernel, double relative, N_Vector y, double absolute,
                      N_Vector w) {
  pexp_array array;
  if (pexp_vec_array(w, &array)) {
    const double c[] = {relative, absolute};
    run_job(&array, weights_part, &(array_job){kernel, .c = c, .x = {data_of(y)}, .z = array.data});
    return;
  }
  N_VAbs(y, w);
  N_VScale(relative, w, w);
  pexp_vec_invert(w, absolute);
}

/* Knuth's linear congruential generator, whose top 53 bits make a number in [-1, 1).
 * That is moved halfway to the nearer end. */
static void fill_noise(const pexp_array* array, uint64_t* state) {
  const uint64_t multiplier = 6364136223846793005U, increment = 1442695040888963407U, low_bits = 11;
  for (size_t i = 0; i < array->n; i++) {
    *state = *state * multiplier + increment;
    const double x = (double)(*state >> low_bits) * DBL_EPSILON - 1;
    array->data[i] = (x + copysign(1, x)) / 2;
  }
}

/* The tent map x = 1 - s |x| needs no product. At s = 2 it would shift all digits out. */
static void fold(N_Vector x, int rounds) {
  const double slope = 1.99;
  N_Vector size = pexp_vec_clone(x);
  for (int i = 0; i < rounds && size; i++) {
    N_VAbs(x, size);
    N_VConst(1, x);
    N_VLinearSum(-slope, size, 1, x, x);
  }
  pexp_vec_release(&size, 1);
}

static void reshuffle(N_Vector x, int rounds) {
  if (pexp_vec_is_foreign(x)) {
    fold(x, rounds);
    return;
  }
  for (int i = 0; i < rounds; i++) { /* x = 1 - 2 x^2 */
    pexp_vec_product(x, x, x);
    N_VScale(-2, x, x);
    pexp_vec_shift(x, 1, x);
  }
}

void pexp_vec_reshuffle(N_Vector x) { reshuffle(x, 1); }

/* Either map would drive an entry beyond 1 to infinity, so without the exact largest entry the seed
 * is brought in by an inverse. */
static void scramble(N_Vector seed, N_Vector z) {
  const double largest = pexp_vec_largest(seed), span = 0.7,
               offset = 0.123; /* into (-1, 1), off 0 */
  const int rounds = 24;
  const bool is_exact = z->ops->nvmaxnorm && pexp_vec_offers(z, PEXP_THE_REST);
  if (!is_exact) N_VAbs(seed, z);
  N_VScale(largest > DBL_MIN ? span / largest : 0, is_exact ? seed : z, z);
  if (is_exact)
    pexp_vec_shift(z, offset, z);
  else
    pexp_vec_invert(z, 1 + offset);
  reshuffle(z, rounds);
}

static bool fill_arrays(N_Vector z, uint64_t* state) {
  pexp_array array;
  if (pexp_vec_array(z, &array)) {
    fill_noise(&array, state);
    return true;
  }
  bool filled = pexp_vec_blocks(z) > 0 && !pexp_is_distributed(z);
  for (int b = 0; filled && b < pexp_vec_blocks(z); b++)
    filled = fill_arrays(pexp_vec_block(z, b), state);
  return filled;
}

void pexp_vec_noise(N_Vector seed, N_Vector z) {
  uint64_t state = 1;
  if (!fill_arrays(z, &state)) scramble(seed, z);
}
