/* The library's table for one of the paper's methods. */
#ifndef LIBRARY_TABLE_H
#define LIBRARY_TABLE_H

#include "printed.h"

#include <pexprk/pexptable.h>

/* The built-in one or, for another c2, one made as a user would. The caller frees it. */
PEXPTable library_table(printed_method method);

#endif
