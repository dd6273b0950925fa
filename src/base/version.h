/* The one place that states the version. */
#ifndef BASE_VERSION_H
#define BASE_VERSION_H

#define MIMSOLVE_VERSION "0.1.0"

#endif
