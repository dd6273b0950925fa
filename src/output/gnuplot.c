#include "output/gnuplot.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { NAME_ROOM = 64 };

/* With no shell and no start-up file, in the staging folder. Returns an errno value. */
static int start_gnuplot(const OutputFolder *folder, char *script, pid_t *child) {
    char program[] = "gnuplot", no_settings[] = "-d";
    char *const arguments[] = {program, no_settings, script, NULL};
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause)
        return cause;
    cause = posix_spawn_file_actions_addfchdir_np(&actions, folder->staging_fd);
    if (!cause)
        cause = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (!cause)
        cause = posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    if (!cause)
        cause = posix_spawnp(child, program, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

static bool ends_well(pid_t child) {
    int outcome = 0;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) {
    }
    return WIFEXITED(outcome) && WEXITSTATUS(outcome) == 0;
}

/* gnuplot does not report a full disk. */
static bool is_whole(const OutputFolder *folder, const char *picture) {
    const int fd = openat(folder->staging_fd, picture, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    char tail[16] = "";
    const off_t length = sizeof tail - 1;
    const bool whole = lseek(fd, -length, SEEK_END) >= 0 && read(fd, tail, (size_t)length) > 0 &&
                       strstr(tail, "</svg>");
    close(fd);
    return whole;
}

/* Returns whether gnuplot could be started. */
static bool render(const OutputFolder *folder, const Figure *figure, char *script) {
    pid_t child = 0;
    const int cause = start_gnuplot(folder, script, &child);
    if (cause) {
        fprintf(stderr,
                "warning: cannot run gnuplot (%s), so the pictures are left as .gp scripts; "
                "install the package gnuplot-nox\n",
                strerror(cause));
        return false;
    }
    char picture[NAME_ROOM];
    snprintf(picture, sizeof picture, "%s.svg", figure->name);
    if (!ends_well(child) || !is_whole(folder, picture)) {
        unlinkat(folder->staging_fd, picture, 0);
        fprintf(stderr, "warning: gnuplot failed on %s, so there is no %s\n", script, picture);
    }
    return true;
}

Status gnuplot_draw(const Figure *figures, size_t count, OutputFolder *folder, Error *error) {
    bool available = true;
    for (size_t i = 0; i < count; i++) {
        if (!figure_has_points(&figures[i]))
            continue;
        char script[NAME_ROOM];
        snprintf(script, sizeof script, "%s.gp", figures[i].name);
        FILE *stream = NULL;
        TRY(folder_create(folder, script, &stream, error));
        figure_write_script(&figures[i], stream);
        TRY(folder_finish(folder, script, stream, error));
        available = available && render(folder, &figures[i], script);
    }
    return STATUS_OK;
}
