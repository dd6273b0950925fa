#include <stdlib.h>

#include "base/heap.h"
#include "cli/commands.h"

int main(int argc, char **argv) {
    void *padding = heap_prepare();
    const int status = commands_main(argc, argv);
    free(padding);
    return status;
}
