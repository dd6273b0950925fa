/* What a name in a formula stands for. */
#include <string.h>

#include "base/limits.h"
#include "base/suggest.h"
#include "expr/syntax/parser.h"

static bool is_bound(Binding binding) {
    return binding.value != EXPR_NONE || binding.table;
}

static Binding ask_scope(Parser *parser, const char *name) {
    Binding binding = {EXPR_NONE, NULL};
    parser->pool->nesting++; /* a definition takes twice the stack of a bracket */
    if (parser->status == STATUS_OK && parser->scope && parser->scope->resolve)
        parser->status =
            parser->scope->resolve(parser->scope->context, name, &binding, parser->error);
    parser->pool->nesting--;
    if (parser->status != STATUS_OK)
        parser->token.kind = TOKEN_END;
    return binding;
}

static void fail_unknown(Parser *parser, const char *name, const char *spelt, bool is_called) {
    const char *kind = is_called ? "function" : "name", *place = parser->token.name;
    const char *nearest = NULL;
    if (parser->scope)
        nearest = suggest_nearest(spelt, parser->scope->names, parser->scope->name_count);
    if (!nearest)
        nearest = builtin_suggestion(spelt, is_called);
    if (strcmp(name, "T") == 0)
        parser_fail(parser, place, "unknown name \"T\"; the solution is u, and time is t");
    else if (nearest)
        parser_fail(parser, place, "unknown %s \"%s\"; did you mean \"%s\"?", kind, name, nearest);
    else
        parser_fail(parser, place, "unknown %s \"%s\"%s", kind, name,
                    is_called ? "" : "; the variables are x, t, u and ux");
}

static Meaning interpret(Parser *parser, const char *name, const char *spelt, bool is_called) {
    const char *place = parser->token.name;
    Binding binding = {EXPR_NONE, NULL};
    if (parser->token.name == parser->token.start) { /* np.e is never the user's e */
        binding = ask_scope(parser, name);
        if (!is_bound(binding) && strcmp(name, spelt) != 0)
            binding = ask_scope(parser, spelt);
    }
    Meaning meaning = {binding.value, binding.table, NULL};
    if (!is_bound(binding))
        meaning.value = builtin_value(parser->pool, spelt);
    /* γ(1 - x) is a product with its sign left out, not the gamma function. */
    if (!is_bound(binding) && meaning.value == EXPR_NONE && strcmp(name, "\u03B3") != 0)
        meaning.function = builtin_function(spelt);

    if (meaning.value != EXPR_NONE) {
        if (is_called)
            parser_fail(parser, parser->token.end,
                        "\"%s\" is a value, not a function; to multiply, write %s*(...)", name,
                        name);
    } else if (!is_called && (meaning.table || expr_name_is_reserved(spelt))) {
        parser_fail(parser, place, "the %s \"%s\" needs its argument in brackets, as in %s(x)",
                    meaning.table ? "table" : "function", name, name);
    } else if (!is_called || (!meaning.table && !meaning.function)) {
        fail_unknown(parser, name, spelt, is_called);
    }
    return meaning;
}

OWN_FRAME Meaning parser_look_up(Parser *parser, bool is_called) {
    char name[LIMIT_NAME_BYTES + 1] = "", spelt[LIMIT_NAME_BYTES + 1];
    const size_t length = (size_t)(parser->token.end - parser->token.name);
    if (length < sizeof name)
        memcpy(name, parser->token.name, length);
    if (length < sizeof name && expr_spell_name(name, spelt, sizeof spelt))
        return interpret(parser, name, spelt, is_called);
    parser_fail(parser, parser->token.name, "this name is longer than the limit of %d bytes",
                LIMIT_NAME_BYTES);
    return (Meaning){EXPR_NAN, NULL, NULL};
}
