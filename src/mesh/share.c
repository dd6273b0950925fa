#include "mesh/share.h"

#include <math.h>

typedef struct {
    double measure;
    size_t fewest;
    size_t *cells;
} Claim;

/* In proportion to the measures, except that no claim gets less than its fewest. */
static void apportion(const Claim *claims, size_t count, size_t total) {
    double free_cells = (double)total, free_measure = 0;
    for (size_t i = 0; i < count; i++) {
        *claims[i].cells = 0;
        free_measure += claims[i].measure;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (const Claim *claim = claims; claim < claims + count; claim++)
            if (*claim->cells == 0 &&
                claim->measure * free_cells < (double)claim->fewest * free_measure) {
                *claim->cells = claim->fewest;
                free_cells -= (double)claim->fewest;
                free_measure -= claim->measure;
                changed = true;
            }
    }
    /* Rounding the running sum keeps the total. */
    double covered = 0, given = 0;
    for (const Claim *claim = claims; claim < claims + count; claim++)
        if (*claim->cells == 0) {
            covered += claim->measure;
            const double share = round(free_cells * covered / free_measure) - given;
            *claim->cells = share > (double)claim->fewest ? (size_t)share : claim->fewest;
            given += (double)*claim->cells;
        }
}

static Status too_few(const CellBudget *budget, Origin origin, size_t cells, size_t needed,
                      Error *error) {
    return error_at(error, origin, "too few cells: order %d needs at least %zu%s, not %zu",
                    budget->order, needed, needed > budget->fewest ? " for these layers" : "",
                    cells);
}

/* Fills own[l] with each layer's count, 0 where it takes from the `rest`. */
static Status count_layers(const CellBudget *budget, Claim *claims, size_t *own, size_t *rest,
                           Error *error) {
    size_t fixed = 0, open_layers = 0;
    for (size_t l = 0; l < budget->layer_count; l++) {
        own[l] = budget->layers[l].cells;
        claims[l] = (Claim){(double)own[l], budget->fewest, &own[l]};
        fixed += own[l];
        open_layers += own[l] == 0;
    }
    const bool scaled = open_layers == 0 && budget->total > 0 && budget->total != fixed;
    const size_t needed =
        scaled ? budget->layer_count * budget->fewest : fixed + open_layers * budget->fewest;
    if ((scaled || open_layers > 0) && budget->total < needed)
        return too_few(budget, budget->origin, budget->total, needed, error);
    if (scaled)
        apportion(claims, budget->layer_count, budget->total);
    for (size_t l = 0; l < budget->layer_count; l++)
        if (own[l] > 0 && own[l] < budget->fewest)
            return too_few(budget, budget->layers[l].origin, own[l], budget->fewest, error);
    *rest = open_layers > 0 ? budget->total - fixed : 0;
    return STATUS_OK;
}

static void count_pieces(const CellBudget *budget, const double *measures, const size_t *own,
                         size_t rest, Claim *claims, Block *blocks) {
    size_t open = 0;
    for (size_t p = 0; p < budget->piece_count;) {
        const size_t layer = budget->pieces[p].layer;
        size_t end = open;
        for (; p < budget->piece_count && budget->pieces[p].layer == layer; p++)
            claims[end++] = (Claim){measures[p], budget->fewest, &blocks[p].cells};
        if (own[layer] > 0)
            apportion(claims + open, end - open, own[layer]);
        else
            open = end;
    }
    apportion(claims, open, rest);
}

Status share_cells(const CellBudget *budget, const double *measures, Block *blocks, Error *error) {
    Arena scratch = {0};
    Claim *claims = ARENA_NEW(&scratch, Claim, budget->piece_count + budget->layer_count);
    size_t *own = ARENA_NEW(&scratch, size_t, budget->layer_count), rest = 0;
    const Status status =
        scratch.failed ? error_no_memory(error) : count_layers(budget, claims, own, &rest, error);
    if (status == STATUS_OK)
        count_pieces(budget, measures, own, rest, claims, blocks);
    arena_free(&scratch);
    return status;
}
