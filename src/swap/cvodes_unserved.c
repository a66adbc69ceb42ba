/* The refusals of what CVODES has beyond both lists. */
#include "swap/refuse.h"

#include "swap/cvodes_all_headers.h"
#include "swap/cvodes_unserved_list.h"
