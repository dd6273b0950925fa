/* What tells this build of the program from others of the same version. */
#ifndef BASE_BUILD_ID_H
#define BASE_BUILD_ID_H

#include <stdint.h>

/* A hash of the executable's notes, which hold the linker's digest of its contents. */
uint64_t build_id(void);

#endif
