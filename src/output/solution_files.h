/* The files of values on the mesh: solution, flux, and the blocks of an adapted mesh. */
#ifndef OUTPUT_SOLUTION_FILES_H
#define OUTPUT_SOLUTION_FILES_H

#include "output/array_file.h"
#include "solve/solution.h"

/* Set the first four members, and zero the rest. */
typedef struct {
    OutputFolder *folder;
    DataFormat format;
    bool transient, adaptive;
    ArrayFile solution, flux, blocks;
    size_t written; /* solutions so far */
} SolutionFiles;

/* Appends the steady solution, or the next snapshot. */
Status solution_files_add(SolutionFiles *files, const Solution *solution, Error *error);

Status solution_files_finish(SolutionFiles *files, Error *error);

/* Releases whatever is still open. */
void solution_files_free(SolutionFiles *files);

#endif
