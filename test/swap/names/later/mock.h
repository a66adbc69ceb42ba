/* What the later SUNDIALS of mock.c was last called with. */
#ifndef LATER_MOCK_H
#define LATER_MOCK_H

const void* take_last_object(void);

#endif
