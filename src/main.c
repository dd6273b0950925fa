#include "base/arena.h"
#include "cli/commands.h"

int main(int argc, char **argv) {
    arena_tune_heap();
    return commands_main(argc, argv);
}
