/* A case as a tree of keys and values. */
#ifndef CASE_SYNTAX_NODE_H
#define CASE_SYNTAX_NODE_H

#include <stdbool.h>

#include "base/error.h"

typedef enum {
    NODE_INVALID, /* its mistake has been reported */
    NODE_NUMBER,
    NODE_STRING,
    NODE_LIST,
    NODE_GROUP,
} NodeKind;

typedef struct Node Node;
struct Node {
    NodeKind kind;
    bool tight;   /* a list item that follows its comma without a space, as the 5 of 0,5 */
    bool damaged; /* a group that lost something to a mistake, so it may only seem to lack a key */
    const char *name; /* the key as written; NULL for a list item */
    const char *text; /* of a string, or of a number as written */
    double number;
    const Node *items;
    size_t count;
    Origin origin;
};

/* Whether `node` is there and usable. */
static inline bool node_given(const Node *node) {
    return node && node->kind != NODE_INVALID;
}

/* Whether a key that `group` lacks is truly missing. */
static inline bool node_is_whole(const Node *group) {
    return node_given(group) && !group->damaged;
}

/* Whether the value is from the command line. */
static inline bool node_is_setting(const Node *node) {
    return node && node->origin.line == 0;
}

/* Compares keys or words, ignoring letter case, spaces, dashes and underscores. */
bool words_match(const char *a, const char *b);

/* The first member of `group` whose key matches; NULL if none does, or `group` is no group. */
const Node *node_member(const Node *group, const char *key);

/* One value stands for a list of one, and NULL or an invalid node for an empty list. */
size_t node_length(const Node *list);
const Node *node_item(const Node *list, size_t index);

/* Reads a decimal number, with any minus sign and an exponent in e or d, and returns its length, or
 * 0 if there is none. A value that a double cannot hold is NaN. */
size_t decimal_scan(const char *text, double *value);

#endif
