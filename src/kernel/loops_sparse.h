/* Loops over the runs of a sliced matrix; see loops.h. */

enum { REGISTER_WIDTH = 8 }; /* the widest stencil whose values stay in registers */

#ifdef __GNUC__
#define SPECIALISED static inline __attribute__((always_inline))
#else
#define SPECIALISED static inline
#endif

/* A run whose slices share their off-diagonal values. Callers pass constants for the last three
 * arguments, so that the inner loop unrolls and holds the stencil in registers. */
SPECIALISED void stencil_loop(const pexp_run* run, const pexp_pass* pass, int width,
                              bool own_diagonals, bool read_y) {
  const lanes alpha = lanes_fill(pass->alpha), beta = lanes_fill(pass->beta);
  const lanes gamma = lanes_fill(pass->gamma);
  const double* const x = pass->x + run->row;
  const double* const diagonal = run->diagonal;
  double* const y = pass->y + run->row;
  lanes value[REGISTER_WIDTH];
  const double* neighbour[REGISTER_WIDTH];
  for (int j = 0; j < width; j++) {
    value[j] = lanes_mul(alpha, lanes_load(run->values + (ptrdiff_t)j * PEXP_LANES));
    neighbour[j] = x + run->index[j];
  }
  lanes centre = lanes_fma(alpha, lanes_load(diagonal), beta);
  const size_t end = (size_t)run->slices * PEXP_LANES;
  for (size_t i = 0; i < end; i += PEXP_LANES) {
    if (own_diagonals) centre = lanes_fma(alpha, lanes_load(diagonal + i), beta);
    lanes sum = lanes_mul(centre, lanes_load(x + i));
    for (int j = 0; j < width; j++) sum = lanes_fma(value[j], lanes_load(neighbour[j] + i), sum);
    lanes_store(y + i, read_y ? lanes_fma(gamma, lanes_load(y + i), sum) : sum);
  }
}

SPECIALISED void stencil_of_width(const pexp_run* run, const pexp_pass* pass, int width) {
  if (run->diagonal_stride) {
    if (pass->gamma != 0) stencil_loop(run, pass, width, true, true);
    if (pass->gamma == 0) stencil_loop(run, pass, width, true, false);
  } else {
    if (pass->gamma != 0) stencil_loop(run, pass, width, false, true);
    if (pass->gamma == 0) stencil_loop(run, pass, width, false, false);
  }
}

static inline void stencil_run(const pexp_run* run, const pexp_pass* pass) {
  switch (run->width) {
  case 0: stencil_of_width(run, pass, 0); break;
  case 1: stencil_of_width(run, pass, 1); break;
  case 2: stencil_of_width(run, pass, 2); break;
  case 3: stencil_of_width(run, pass, 3); break;
  case 4: stencil_of_width(run, pass, 4); break;
  case 5: stencil_of_width(run, pass, 5); break;
  case 6: stencil_of_width(run, pass, 6); break;
  case 7: stencil_of_width(run, pass, 7); break;
  default: stencil_of_width(run, pass, REGISTER_WIDTH); break;
  }
}

/* Any run of whole slices, with the values read from memory. */
SPECIALISED void streamed_run(const pexp_run* run, const pexp_pass* pass, bool gathered) {
  const pexp_run r = *run;
  const pexp_pass p = *pass;
  for (ptrdiff_t s = 0; s < r.slices; s++) {
    const ptrdiff_t row = r.row + s * PEXP_LANES;
    const double* const values = r.values + s * r.value_stride;
    const int32_t* const columns = gathered ? r.index + s * r.value_stride : NULL;
    const lanes own = lanes_load(p.x + row);
    lanes sum = lanes_mul(lanes_load(r.diagonal + s * r.diagonal_stride), own);
    for (ptrdiff_t j = 0; j < r.width; j++) {
      const lanes other = gathered ? lanes_gather(p.x, columns + j * PEXP_LANES)
                                   : lanes_load(p.x + row + r.index[j]);
      sum = lanes_fma(lanes_load(values + j * PEXP_LANES), other, sum);
    }
    sum = lanes_fma(lanes_fill(p.alpha), sum, lanes_mul(lanes_fill(p.beta), own));
    if (p.gamma != 0) sum = lanes_fma(lanes_fill(p.gamma), lanes_load(p.y + row), sum);
    lanes_store(p.y + row, sum);
  }
}

/* The last slice of a matrix whose size is no multiple of the lanes. It is always gathered. */
static void partial_slice(const pexp_run* run, size_t rows, const pexp_pass* pass) {
  for (size_t row = (size_t)run->row, lane = 0; row < rows; row++, lane++) {
    double sum = run->diagonal[lane] * pass->x[row];
    for (size_t j = 0; j < (size_t)run->width; j++)
      sum += run->values[j * PEXP_LANES + lane] * pass->x[run->index[j * PEXP_LANES + lane]];
    sum = pass->alpha * sum + pass->beta * pass->x[row];
    pass->y[row] = pass->gamma != 0 ? sum + pass->gamma * pass->y[row] : sum;
  }
}

static void product(const pexp_run* first, const pexp_run* last, size_t rows,
                    const pexp_pass* pass) {
  for (const pexp_run* run = first; run < last; run++) {
    if (run->gathered && (size_t)run->row + PEXP_LANES > rows)
      partial_slice(run, rows, pass);
    else if (run->gathered)
      streamed_run(run, pass, true);
    else if (run->value_stride || run->width > REGISTER_WIDTH)
      streamed_run(run, pass, false);
    else
      stencil_run(run, pass);
  }
}
