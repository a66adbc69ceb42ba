/* What a process tells pexprk-run, which speaks when all of them have ended. */
#ifndef PEXP_NOTES_H
#define PEXP_NOTES_H

#include "swap/preload/ledger.h"

/* It does nothing outside pexprk-run, or if the note is there already. */
void pexp_leave_note(const char* note, const char* text);

#endif
