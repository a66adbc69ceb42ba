/* The kernel table, written once. The file that includes this one has defined the type `lanes`,
 * its operations, and the table's name. lanes_shift gives the lanes at p, which begin one entry
 * or else seven entries into `low`, and end in `high`. */
#include "kernel/loops_sparse.h"
#include "kernel/loops_vector.h"
/* In this order. */
#include "kernel/loops_band.h"
#include "kernel/loops_packs.h"

#include "kernel/loops_cells.h"

const pexp_kernel PEXP_KERNEL = {
    .name = PEXP_KERNEL_NAME,
    .combine = combine,
    .spread = spread,
    .sum_squares = sum_squares,
    .largest = largest,
    .dots = dots,
    .weights = weights,
    .matmul = matmul,
    .product = product,
    .band_factor = band_factor,
    .band_solve = band_solve,
    .cells = CELL_KERNEL,
};
