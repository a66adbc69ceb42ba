/* What the program is run in: a temporary folder, and an environment that preloads our library. */
#ifndef PEXP_SETTING_H
#define PEXP_SETTING_H

#include <stdbool.h>

/* `folder` has PATH_MAX bytes. False, with a message, on failure. */
bool pexp_prepare_setting(char* folder);
void pexp_remove_folder(const char* folder);

#endif
