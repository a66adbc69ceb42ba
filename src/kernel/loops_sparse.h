/* Loops over the runs of a sliced matrix; see loops.h. */

enum { REGISTER_WIDTH = 8 }; /* the widest stencil whose values stay in registers */

/* Under a sanitizer the dozens of inlined variants would take minutes to compile. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define SPECIALISED static inline __attribute__((always_inline))
#else
#define SPECIALISED static inline
#endif

/* Compile-time constants, by which the inner loop unrolls and holds the stencil in registers. */
typedef struct {
  int width;
  bool adjacent; /* the middle two offsets are -1 and 1 */
  bool own_diagonals, read_y;
} stencil_form;

/* A run whose slices share their off-diagonal values. */
SPECIALISED void stencil_loop(const pexp_run* run, const pexp_pass* pass, stencil_form form) {
  const lanes alpha = lanes_fill(pass->alpha), beta = lanes_fill(pass->beta);
  const lanes gamma = lanes_fill(pass->gamma);
  const double* const x = pass->x + run->row;
  const double* const diagonal = run->diagonal;
  double* const y = pass->y + run->row;
  lanes value[REGISTER_WIDTH];
  const double* neighbour[REGISTER_WIDTH];
  for (int j = 0; j < form.width; j++) {
    value[j] = lanes_mul(alpha, lanes_load(run->values + (ptrdiff_t)j * PEXP_LANES));
    neighbour[j] = x + run->index[j];
  }
  lanes centre = lanes_fma(alpha, lanes_load(diagonal), beta);
  lanes own = lanes_load(x), before = form.adjacent ? lanes_load(x - PEXP_LANES) : own;
  const size_t step = form.adjacent ? PEXP_LANES : (size_t)run->step,
               end = (size_t)run->slices * step;
  for (size_t i = 0, d = 0; i < end; i += step, d += PEXP_LANES) {
    const lanes after = lanes_load(x + i + (form.adjacent ? PEXP_LANES : 0));
    if (form.own_diagonals) centre = lanes_fma(alpha, lanes_load(diagonal + d), beta);
    lanes sum = lanes_mul(centre, form.adjacent ? own : after);
    for (int j = 0; j < form.width; j++) {
      const bool left = form.adjacent && j == form.width / 2 - 1;
      const bool right = form.adjacent && j == form.width / 2;
      const lanes operand = left    ? lanes_shift(before, own, x + i - 1, false)
                            : right ? lanes_shift(own, after, x + i + 1, true)
                                    : lanes_load(neighbour[j] + i);
      sum = lanes_fma(value[j], operand, sum);
    }
    lanes_store(y + i, form.read_y ? lanes_fma(gamma, lanes_load(y + i), sum) : sum);
    before = own;
    own = after;
  }
}

SPECIALISED void stencil_of_shape(const pexp_run* run, const pexp_pass* pass, int width,
                                  bool adjacent) {
  const bool own = run->diagonal_stride != 0, read_y = pass->gamma != 0;
  if (own && read_y) stencil_loop(run, pass, (stencil_form){width, adjacent, true, true});
  if (own && !read_y) stencil_loop(run, pass, (stencil_form){width, adjacent, true, false});
  if (!own && read_y) stencil_loop(run, pass, (stencil_form){width, adjacent, false, true});
  if (!own && !read_y) stencil_loop(run, pass, (stencil_form){width, adjacent, false, false});
}

SPECIALISED void stencil_of_width(const pexp_run* run, const pexp_pass* pass, int width) {
  if (width >= 2 && width % 2 == 0 && run->step == PEXP_LANES && run->index[width / 2 - 1] == -1 &&
      run->index[width / 2] == 1)
    stencil_of_shape(run, pass, width, true);
  else
    stencil_of_shape(run, pass, width, false);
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
    const ptrdiff_t row = r.row + s * r.step;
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
