#include "base/text.h"

#include <string.h>

static size_t match_any(const char *at, const char *const *characters, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strncmp(at, characters[i], strlen(characters[i])) == 0)
            return strlen(characters[i]);
    return 0;
}

size_t text_blank_length(const char *at) {
    static const char *const blanks[] = {"\u00A0", "\u00AD", "\xC2\x85", "\u205F",
                                         "\u2060", "\u3000", "\uFEFF"};
    if ((unsigned char)*at < 0x80)
        return *at == ' ' || *at == '\t' || *at == '\f' || *at == '\v' || *at == '\r';
    if (at[0] == '\xE2' && at[1] == '\x80') {
        /* U+2000 to U+200F and U+2028 to U+202F: spaces, joiners and direction marks */
        const unsigned char last = (unsigned char)at[2];
        return (last >= 0x80 && last <= 0x8F) || (last >= 0xA8 && last <= 0xAF) ? 3 : 0;
    }
    return match_any(at, blanks, sizeof blanks / sizeof *blanks);
}

const char *text_skip_blanks(const char *at) {
    for (size_t length; (length = text_blank_length(at)) > 0;)
        at += length;
    return at;
}

size_t text_minus_length(const char *at) {
    static const char *const dashes[] = {"\u2212", "\u2010", "\u2011", "\u2012",
                                         "\u2013", "\u2014", "\uFE63", "\uFF0D"};
    if ((unsigned char)*at < 0x80)
        return *at == '-';
    return match_any(at, dashes, sizeof dashes / sizeof *dashes);
}

Excerpt text_excerpt(const char *text, size_t length) {
    Excerpt excerpt = {{0}};
    size_t kept = length < sizeof excerpt.text ? length : sizeof excerpt.text - 4;
    while (kept < length && kept > 0 && (text[kept] & 0xC0) == 0x80)
        kept--;
    for (size_t i = 0; i < kept; i++)
        excerpt.text[i] = (char)((unsigned char)text[i] < ' ' || text[i] == 0x7F ? ' ' : text[i]);
    if (kept < length)
        memcpy(excerpt.text + kept, "...", 4);
    return excerpt;
}
