/* What ARKODE and CVODE have beyond list.h, as the preloaded library exports it. */
#include "swap/preload/refuse.h"

#include "swap/all_headers.h"
#include "swap/unserved_list.h"
