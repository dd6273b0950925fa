/* print_csv DOUBLES COLUMNS CSV: writes a file of raw doubles as CSV with fprintf and %.17g, and
 * prints the seconds that the writing took. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/clock.h"

static double *read_doubles(const char *path, size_t *count) {
    struct stat about;
    FILE *file = stat(path, &about) == 0 ? fopen(path, "rb") : NULL;
    if (!file)
        return NULL;
    *count = (size_t)about.st_size / sizeof(double);
    double *values = malloc((size_t)about.st_size);
    if (values && fread(values, sizeof *values, *count, file) != *count) {
        free(values);
        values = NULL;
    }
    fclose(file);
    return values;
}

static bool write_csv(const char *path, const double *values, size_t count, size_t columns) {
    FILE *file = fopen(path, "w");
    if (!file)
        return false;
    for (size_t i = 0; i < count; i++)
        fprintf(file, (i + 1) % columns ? "%.17g," : "%.17g\n", values[i]);
    return fclose(file) == 0;
}

int main(int argc, char **argv) {
    const size_t columns = argc == 4 ? strtoul(argv[2], NULL, 10) : 0;
    if (columns == 0) {
        fputs("usage: print_csv DOUBLES COLUMNS CSV\n", stderr);
        return 2;
    }
    size_t count = 0;
    double *values = read_doubles(argv[1], &count);
    const double start = clock_seconds();
    const bool written = values && write_csv(argv[3], values, count, columns);
    if (written)
        printf("%.9f\n", clock_seconds() - start);
    else
        perror("print_csv");
    free(values);
    return written ? 0 : 1;
}
