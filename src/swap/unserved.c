/* The refusals of what ARKODE and CVODE have beyond list.h. */
#include "swap/refuse.h"

#include "swap/all_headers.h"
#include "swap/unserved_list.h"
