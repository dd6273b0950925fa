/* measure PROGRAM ARGUMENT...: runs it, then prints its wall seconds and peak bytes on a last line.
 * A child's peak memory starts from its parent's, so the parent cannot be Python. */
#include <spawn.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"

int main(int argc, char **argv) {
    pid_t child = 0;
    int status = 0;
    struct rusage usage;
    double start = clock_seconds();
    if (argc < 2 || posix_spawn(&child, argv[1], NULL, NULL, argv + 1, environ) != 0 ||
        wait4(child, &status, 0, &usage) < 0) {
        fputs("measure: cannot run the program\n", stderr);
        return 1;
    }
    printf("%.9f %ld\n", clock_seconds() - start, 1024 * usage.ru_maxrss);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}
