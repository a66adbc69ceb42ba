/* Gives both runs of a comparison the same standard input. */
#ifndef PEXP_INPUT_H
#define PEXP_INPUT_H

#include "swap/run/child.h"

/* A file is rewound afterwards. What the program reads of a pipe is kept in the folder, and comes
 * first in the next run. A terminal is left alone. */
pexp_outcome pexp_run_with_same_input(char* const* command, const char* folder, bool is_first);

#endif
