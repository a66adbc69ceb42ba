/* What CVODES has beyond both lists, as the preloaded library exports it. */
#include "swap/preload/refuse.h"

#include "swap/cvodes_all_headers.h"
#include "swap/cvodes_unserved_list.h"
