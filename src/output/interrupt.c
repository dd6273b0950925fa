#include "output/interrupt.h"

#include <stddef.h>

static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
enum { ENDING_COUNT = sizeof endings / sizeof *endings };

/* A handler has no other way to find its data. */
static volatile struct {
    void (*tidy)(const void *context);
    const void *context;
} hook; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

static sigset_t ending_set(void) {
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < ENDING_COUNT; i++)
        sigaddset(&set, endings[i]);
    return set;
}

sigset_t interrupt_defer(void) {
    const sigset_t set = ending_set();
    sigset_t before;
    pthread_sigmask(SIG_BLOCK, &set, &before);
    return before;
}

void interrupt_allow(const sigset_t *before) {
    pthread_sigmask(SIG_SETMASK, before, NULL);
}

static void tidy_and_end(int number) {
    if (hook.tidy)
        hook.tidy(hook.context);
    signal(number, SIG_DFL);
    raise(number);
}

void interrupt_on_signal(void (*tidy)(const void *context), const void *context) {
    hook.tidy = tidy;
    hook.context = context;
    const struct sigaction handled = {.sa_handler = tidy_and_end, .sa_mask = ending_set()};
    for (size_t i = 0; tidy && i < ENDING_COUNT; i++) {
        struct sigaction current;
        /* What nohup or a shell has us ignore stays ignored. */
        if (sigaction(endings[i], NULL, &current) == 0 && current.sa_handler == SIG_DFL)
            sigaction(endings[i], &handled, NULL);
    }
}
