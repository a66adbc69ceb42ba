/* The loops of cell_kernel.h, written once. The file that includes this one has defined the type
 * `pack` of PACK lanes, and its operations. */

static inline const double* at(const double* tile, int32_t i) { return tile + (ptrdiff_t)i * PACK; }

static inline pack read_place(pexp_tile_map map, ptrdiff_t i, const double* from) {
  if (map.stride == 1) return pack_load(from + map.row[i]);
  return map.stride ? pack_stride(from + map.row[i], map.stride) : pack_gather(from, map.row + i);
}

static inline void write_place(pexp_tile_map map, ptrdiff_t i, pack a, double* to) {
  double values[PACK], *const first = to + map.row[i];
  if (map.stride == 1) {
    pack_store(first, a);
    return;
  }
  pack_store(values, a);
  if (map.stride)
    for (ptrdiff_t lane = 0; lane < PACK; lane++) first[lane * map.stride] = values[lane];
  else
    for (size_t lane = 0; lane < map.live; lane++) to[(map.row + i)[lane]] = values[lane];
}

/* Evenly spaced lanes are read out of order, which the CPU does not foresee. */
static inline void prefetch_next(pexp_tile_map map, const double* vector) {
#ifdef __GNUC__
  const ptrdiff_t length = PACK * map.stride;
  for (ptrdiff_t i = 0; map.stride == map.size && i < length; i += PEXP_DOUBLES_IN_LINE)
    __builtin_prefetch(vector + map.row[0] + length + i, 0, 2);
#endif
}

static void cell_gather(const pexp_tile_map* where, const double* from, double scale,
                        double* tile) {
  const pexp_tile_map map = *where;
  prefetch_next(map, from);
  for (ptrdiff_t i = 0; i < (ptrdiff_t)map.size * PACK; i += PACK)
    pack_store(tile + i, pack_mul(pack_fill(scale), read_place(map, i, from)));
}

static void cell_scatter(const pexp_tile_map* where, int count, const double* c,
                         const double* basis, double* to) {
  const pexp_tile_map map = *where;
  const ptrdiff_t length = (ptrdiff_t)map.size * PACK;
  prefetch_next(map, to);
  for (ptrdiff_t i = 0; i < length; i += PACK) {
    pack sum = pack_fill(0);
    for (ptrdiff_t m = count - 1; m >= 0; m--)
      sum = pack_fma(pack_fill(c[m]), pack_load(basis + m * length + i), sum);
    write_place(map, i, pack_fma(pack_fill(1), sum, read_place(map, i, to)), to);
  }
}

/* sum + the entries from `first` to `last` of a row, times x */
static inline pack add_row(const int32_t* column, const double* A, int32_t first, int32_t last,
                           const double* x, pack sum) {
  for (int32_t e = first; e < last; e++)
    sum = pack_fma(pack_load(at(A, e)), pack_load(at(x, column[e])), sum);
  return sum;
}

static void cell_times(const pexp_elimination* plan, const double* J, const double* x,
                       const pexp_tile_map* where, double* y) {
  const pexp_tile_map map = *where;
  prefetch_next(map, y);
  for (int32_t i = 0; i < map.size; i++)
    write_place(map, (ptrdiff_t)i * PACK,
                add_row(plan->column, J, plan->start[i], plan->start[i + 1], x, pack_fill(0)), y);
}

static inline void take_pivot(const double* restrict entry, double* restrict pivot,
                              pexp_pivots* restrict pivots) {
  for (size_t lane = 0; lane < PACK; lane++) {
    const double inverse = 1 / pivot[lane], cancellation = entry[lane] * inverse;
    pivots->least[lane] = pivot[lane] < pivots->least[lane] ? pivot[lane] : pivots->least[lane];
    pivots->cancellation[lane] =
        cancellation > pivots->cancellation[lane] ? cancellation : pivots->cancellation[lane];
    pivot[lane] = inverse;
  }
}

/* Row by row, in `work`. Entries off the diagonal are stored with the opposite sign, so that every
 * update here and in the solves is a multiply-add. */
static void cell_factor(const pexp_elimination* plan, const double* J, double gamma,
                        double* factors, double* work, pexp_pivots* pivots) {
  const int32_t *const start = plan->start, *const diagonal = plan->diagonal,
                       *const column = plan->column;
  const pack minus = pack_fill(-1);
  pack_store(pivots->least, pack_fill(1));
  pack_store(pivots->cancellation, pack_fill(1));
  for (int32_t i = 0; i < plan->size; i++) {
    double entry[PACK], *const own = work + (ptrdiff_t)i * PACK;
    for (int32_t e = start[i]; e < start[i + 1]; e++)
      pack_store(work + (ptrdiff_t)column[e] * PACK,
                 pack_mul(pack_fill(gamma), pack_load(at(J, e))));
    pack_store(entry, pack_fma(minus, pack_load(own), pack_fill(1)));
    for (int32_t e = start[i]; e < diagonal[i]; e++) {
      const int32_t k = column[e];
      const pack l = pack_mul(pack_load(at(work, k)), pack_load(at(factors, diagonal[k])));
      pack_store(work + (ptrdiff_t)k * PACK, l);
      for (int32_t u = diagonal[k] + 1; u < start[k + 1]; u++) {
        double* const target = work + (ptrdiff_t)column[u] * PACK;
        pack_store(target, pack_fma(l, pack_load(at(factors, u)), pack_load(target)));
      }
    }
    pack_store(own, pack_fma(minus, pack_load(own), pack_fill(1)));
    take_pivot(entry, own, pivots);
    for (int32_t e = start[i]; e < start[i + 1]; e++)
      pack_store(factors + (ptrdiff_t)e * PACK, pack_load(at(work, column[e])));
  }
}

static double cell_advance(const pexp_resolvent_step* step, double node, const double* p,
                           double* next, double* squares) {
  const pexp_elimination* const plan = step->plan;
  const int32_t *const start = plan->start, *const diagonal = plan->diagonal,
                       *const column = plan->column;
  const double *const factors = step->factors, *const weights = step->weights;
  const int32_t size = plan->size;
  double* const x = step->work;
  const pack scale = pack_fill(step->scale), shift = pack_fill(-node);
  pack sum = pack_fill(0);
  for (int32_t i = 0; i < size; i++)
    pack_store(x + (ptrdiff_t)i * PACK,
               add_row(column, factors, start[i], diagonal[i], x, pack_load(at(p, i))));
  for (int32_t i = size - 1; i >= 0; i--) {
    const pack solved =
        pack_mul(add_row(column, factors, diagonal[i] + 1, start[i + 1], x, pack_load(at(x, i))),
                 pack_load(at(factors, diagonal[i])));
    const pack term = pack_mul(scale, pack_fma(shift, pack_load(at(p, i)), solved));
    const pack weighted = pack_mul(term, pack_load(at(weights, i)));
    pack_store(x + (ptrdiff_t)i * PACK, solved);
    pack_store(next + (ptrdiff_t)i * PACK, term);
    sum = pack_fma(weighted, weighted, sum);
  }
  pack_store(squares, sum);
  return pack_total(sum);
}

static double cell_squares(int32_t size, const double* weights, const double* p, double* squares) {
  pack sum = pack_fill(0);
  for (int32_t i = 0; i < size; i++) {
    const pack weighted = pack_mul(pack_load(at(p, i)), pack_load(at(weights, i)));
    sum = pack_fma(weighted, weighted, sum);
  }
  pack_store(squares, sum);
  return pack_total(sum);
}

#define CELL_KERNEL                                                                                \
  { PACK, cell_gather, cell_scatter, cell_times, cell_factor, cell_advance, cell_squares }
