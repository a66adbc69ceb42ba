#include "library_table.h"

#include "check.h"

PEXPTable library_table(printed_method method) {
  static const char* const names[] = {"PEXPRK1", "PEXPRK2", "PEXPRK3", "PEXPRK4"};
  if (method.c2 == 0) return PEXPTableLoad(names[method.order - 1]);
  PEXPTable table = PEXPTableCreate(3, 3, (double[]){0, method.c2, 2.0 / 3});
  CHECK_EQ(PEXPTableAddTerm(table, 3, 2, 2, 2.0 / 3, 4 / (9 * method.c2)), ARK_SUCCESS);
  CHECK_EQ(PEXPTableAddTerm(table, PEXP_ROW_SOLUTION, 3, 2, 1, 1.5), ARK_SUCCESS);
  return table;
}
