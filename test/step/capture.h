/* What the library writes to stderr. */
#ifndef CAPTURE_H
#define CAPTURE_H

void capture_begin(void);
/* The start of the text, which stays valid until the next call. */
const char* capture_end(void);

#endif
