/* libconfig checks the grammar and builds the tree, from text that avoids its faults:
 *
 * - A value is given as the number of its token, since libconfig misreads numbers and strings.
 * - Token n stands on line n + 1, so an error's line leads back to the user's file and line.
 * - A list is (TOKEN, (items)), and a group (TOKEN, {}, {k = value}, {k = value}): libconfig takes
 *   quadratic time over the members of one group, stops at the first repeated key, and allows only
 *   ASCII names. */
#include "case/syntax/tree.h"

#include <libconfig.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_ROOM = 16,
    /* Bounds on what libconfig allocates, for each token and once. */
    LIBCONFIG_TOKEN_BYTES = 400,
    LIBCONFIG_FIXED_BYTES = 32768,
};

static void spell(const Tokens *tokens, char *out) {
    out = stpcpy(out, "k=");
    for (size_t i = 0; i < tokens->count; i++) {
        const Token *token = &tokens->list[i];
        if (token->kind == TOKEN_VALUE)
            out += sprintf(out, "%zu", i);
        else if (token->kind == TOKEN_LIST || token->kind == TOKEN_GROUP)
            out += sprintf(out, "(%zu,%c", i, token->kind == TOKEN_LIST ? '(' : '{');
        else if (token->kind == TOKEN_LIST_END || token->kind == TOKEN_GROUP_END)
            out = stpcpy(out, token->kind == TOKEN_LIST_END ? "))" : "})");
        else if (token->kind == TOKEN_SEPARATOR && token[-1].kind == TOKEN_SEPARATOR)
            out = stpcpy(out, ";"); /* an error in every version; from 1.7, [0,,1] is not */
        else if (token->kind != TOKEN_DROPPED)
            out = stpcpy(out, token->kind == TOKEN_KEY ? "},{k=" : token->text);
        out = stpcpy(out, "\n");
    }
}

static const config_setting_t *element(const config_setting_t *setting, size_t index) {
    return config_setting_get_elem(setting, (unsigned)index);
}

/* `spare` has a node for every token that starts a value. */
static void convert(const Tokens *tokens, const config_setting_t *setting, Node *node,
                    Node **spare) {
    const bool scalar = !config_setting_is_list(setting);
    const Token *token =
        &tokens->list[config_setting_get_int(scalar ? setting : element(setting, 0))];
    *node = (Node){.kind = token->node_kind,
                   .tight = token->tight,
                   .damaged = token->damaged,
                   .text = token->text,
                   .number = token->number,
                   .origin = token->origin};
    if (token > tokens->list && token[-1].kind == TOKEN_KEY) {
        node->name = token[-1].text;
        if (node->kind != NODE_STRING) /* a formula's errors are where its text is */
            node->origin = token[-1].origin;
    }
    if (node->kind != NODE_LIST && node->kind != NODE_GROUP)
        return;
    const bool is_list = node->kind == NODE_LIST;
    node->count = (size_t)(is_list ? config_setting_length(element(setting, 1))
                                   : config_setting_length(setting) - 2);
    Node *items = *spare;
    node->items = items;
    *spare += node->count;
    for (size_t i = 0; i < node->count; i++)
        convert(tokens,
                is_list ? element(element(setting, 1), i) : element(element(setting, i + 2), 0),
                &items[i], spare);
}

static const Node *convert_all(const Tokens *tokens, const config_t *config) {
    size_t count = 0;
    for (size_t i = 0; i < tokens->count; i++) {
        const TokenKind kind = tokens->list[i].kind;
        count += kind == TOKEN_VALUE || kind == TOKEN_LIST || kind == TOKEN_GROUP;
    }
    Node *root = ARENA_NEW(tokens->arena, Node, count);
    if (!root) {
        mistakes_no_memory(tokens->mistakes);
        return NULL;
    }
    Node *spare = root + 1;
    convert(tokens, element(config_root_setting(config), 0), root, &spare);
    return root;
}

static void report_syntax_error(const Tokens *tokens, const Token *token) {
    const Excerpt shown = text_excerpt(token->text, strlen(token->text));
    const char *advice = "a setting is written KEY = VALUE; and a comment starts with #";
    if (tokens->list[token->parent].kind == TOKEN_LIST)
        advice = "list items have one comma between them, and decimals have a point";
    else if (token[-1].kind == TOKEN_SEPARATOR && token[-1].text[0] == ',' &&
             strspn(token->text, "0123456789") > 0)
        advice = "a list needs [ ], and decimals have a point, not a comma";
    mistakes_add(tokens->mistakes, token->origin, "syntax error at '%s': %s", shown.text, advice);
}

/* Drops a token with all that it opens or, in a list, all the list's items. */
static void drop(Tokens *tokens, size_t index) {
    Token *list = tokens->list;
    const bool in_list = list[list[index].parent].kind == TOKEN_LIST;
    const size_t opening = in_list ? list[index].parent : index;
    if (!in_list)
        list[index].kind = TOKEN_DROPPED;
    size_t end = opening + 1;
    for (; end < tokens->count && list[end].parent >= opening; end++)
        list[end].kind = TOKEN_DROPPED;
    if (in_list) {
        list[opening].kind = TOKEN_VALUE;
        list[opening].node_kind = NODE_INVALID;
        return;
    }
    list[list[index].parent].damaged = true;
    if (list[end].kind == TOKEN_SEPARATOR)
        list[end].kind = TOKEN_DROPPED;
}

/* libconfig crashes or exits when an allocation fails, so first see that its memory is there. */
static bool memory_suffices(size_t token_count) {
    void *volatile trial = malloc(LIBCONFIG_FIXED_BYTES + token_count * LIBCONFIG_TOKEN_BYTES);
    const bool granted = trial != NULL;
    free(trial);
    return granted;
}

/* The tree, or NULL with the token at fault in `stumbled`; that is 0 if memory is short. */
static const Node *try_parse(const Tokens *tokens, size_t *stumbled) {
    *stumbled = 0;
    char *text = malloc((tokens->count + 1) * LINE_ROOM);
    if (!text || !memory_suffices(tokens->count)) {
        free(text);
        mistakes_no_memory(tokens->mistakes);
        return NULL;
    }
    spell(tokens, text);
    config_t config;
    config_init(&config);
    const Node *root = NULL;
    if (config_read_string(&config, text) == CONFIG_TRUE)
        root = convert_all(tokens, &config);
    else if (config_error_line(&config) > 1 && (size_t)config_error_line(&config) < tokens->count)
        *stumbled = (size_t)config_error_line(&config) - 1;
    else
        mistakes_add(tokens->mistakes, tokens->list[0].origin, "%s", config_error_text(&config));
    config_destroy(&config);
    free(text);
    return root;
}

const Node *tree_parse(Tokens *tokens) {
    const Node *root = NULL;
    Origin reported = {0};
    for (int tries = 0; !root && !tokens->unreadable && tries < LIMIT_MISTAKES; tries++) {
        size_t stumbled = 0;
        root = try_parse(tokens, &stumbled);
        if (stumbled == 0)
            break;
        const Token *token = &tokens->list[stumbled];
        if (token->origin.file != reported.file || token->origin.line != reported.line)
            report_syntax_error(tokens, token);
        reported = token->origin;
        drop(tokens, stumbled);
    }
    free(tokens->list);
    tokens->list = NULL;
    return root;
}
