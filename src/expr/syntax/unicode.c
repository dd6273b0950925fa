#include "expr/syntax/unicode.h"

#include <string.h>

#include "base/text.h"
#include "expr/parse.h"

enum { CAPITAL_ALPHA = 0x391, SMALL_ALPHA = 0x3B1, GREEK_LETTERS = 25 };

Character unicode_decode(const char *text) {
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return (Character){bytes[0], 1};
    const size_t length = text_utf8_length(text, strnlen(text, LONGEST_CHARACTER));
    if (length == 0)
        return (Character){UNICODE_INVALID, 1};
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++)
        code = code << 6 | (bytes[i] & 0x3FU);
    return (Character){code, length};
}

bool unicode_is_space(const char *text) {
    return *text == '\n' || text_blank_length(text) > 0;
}

/* Look-alikes, and the italics of equation editors, as the plain letter. */
static uint32_t plain_letter(uint32_t code) {
    static const struct {
        uint32_t first, count, plain;
    } variants[] = {
        {0xB5, 1, 0x3BC},     {0x3D1, 1, 0x3B8},   {0x3D5, 1, 0x3C6},   {0x3F0, 1, 0x3BA},
        {0x3F1, 1, 0x3C1},    {0x3F5, 1, 0x3B5},   {0x2126, 1, 0x3A9},  {0x2206, 1, 0x394},
        {0x210E, 1, 'h'},     {0x1D434, 26, 'A'},  {0x1D44E, 26, 'a'},  {0x1D6E2, 25, 0x391},
        {0x1D6FC, 25, 0x3B1}, {0x1D716, 1, 0x3B5}, {0x1D719, 1, 0x3C6},
    };
    for (size_t i = 0; code >= 0x80 && i < sizeof variants / sizeof *variants; i++)
        if (code - variants[i].first < variants[i].count)
            return variants[i].plain + (code - variants[i].first);
    return code;
}

static const char *greek_name(uint32_t code) {
    static const char names[GREEK_LETTERS][8] = {
        "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
        "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
        "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};
    if (code - SMALL_ALPHA < GREEK_LETTERS)
        return names[code - SMALL_ALPHA];
    return code - CAPITAL_ALPHA < GREEK_LETTERS ? names[code - CAPITAL_ALPHA] : NULL;
}

bool unicode_is_letter(uint32_t code) {
    code = plain_letter(code);
    const bool accented = code >= 0xC0 && code <= 0x17F && code != 0xD7 && code != 0xF7;
    return (code | 0x20) - 'a' < 26 || code == '_' || accented || greek_name(code);
}

int unicode_subscript(uint32_t code) {
    return code - 0x2080 < 10 ? (int)(code - 0x2080) : -1;
}

int unicode_superscript(uint32_t code) {
    if (code == 0xB9)
        return 1;
    if (code == 0xB2 || code == 0xB3)
        return (int)(code - 0xB0);
    return code == 0x2070 || code - 0x2074 < 6 ? (int)(code - 0x2070) : -1;
}

bool expr_spell_name(const char *name, char *spelt, size_t size) {
    size_t used = 0;
    while (*name) {
        const Character character = unicode_decode(name);
        const uint32_t code = plain_letter(character.code);
        const int subscript = unicode_subscript(code);
        const char ascii = (char)(subscript >= 0 ? '0' + subscript : (int)(code & 0x7F));
        const char *greek = greek_name(code), *piece = name;
        size_t length = character.length;
        if (greek || subscript >= 0 || code < 0x80) {
            piece = greek ? greek : &ascii;
            length = greek ? strlen(greek) : 1;
        }
        if (used + length >= size)
            return false;
        memcpy(spelt + used, piece, length);
        if (greek && code < SMALL_ALPHA)
            spelt[used] = (char)(spelt[used] - 'a' + 'A');
        used += length;
        name += character.length;
    }
    if (size > 0)
        spelt[used] = '\0';
    return size > 0;
}
