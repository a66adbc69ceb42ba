/* Statistics as text, in either of SUNDIALS' two formats. */
#ifndef PEXP_PRINTER_H
#define PEXP_PRINTER_H

#include "step/object.h"

typedef struct {
  FILE* file;
  bool csv, started;
} pexp_printer;

/* Refuses a bad file or format. */
int pexp_open_printer(pexp_step* m, FILE* file, SUNOutputFormat format, pexp_printer* out);

void pexp_print_real(pexp_printer* out, const char* name, double value);
void pexp_print_count(pexp_printer* out, const char* name, long value);

/* What SUNDIALS has no line for: the method, the phi products and the structure. */
void pexp_print_choices(pexp_printer* out, pexp_step* m);

#endif
