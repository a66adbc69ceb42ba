/* Why nothing was swapped. */
#ifndef PEXP_REASONS_H
#define PEXP_REASONS_H

#include <stdbool.h>

/* Before the run: says so if the program's own file has SUNDIALS inside. */
bool pexp_warn_of_static_program(const char* program);

/* After it. */
bool pexp_was_swapped(const char* folder);
void pexp_explain_no_swap(const char* folder);

#endif
