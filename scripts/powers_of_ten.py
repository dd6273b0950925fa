#!/usr/bin/env python3
"""Print src/base/powers_of_ten.inc, the table behind number_format()."""
import math
from fractions import Fraction

LOWEST, HIGHEST = -292, 324


def leading_bits(exponent: int) -> int:
    """10^exponent, scaled by a power of two into [2^127, 2^128) and rounded up."""
    value = Fraction(10) ** exponent
    while value >= 2 ** 128:
        value /= 2
    while value < 2 ** 127:
        value *= 2
    return math.ceil(value)


def main() -> None:
    print(f"/* Made by scripts/powers_of_ten.py: 10^{LOWEST} to 10^{HIGHEST}. */")
    halves = [divmod(leading_bits(exponent), 2 ** 64) for exponent in range(LOWEST, HIGHEST + 1)]
    entries = [f"{{{high:#018x}, {low:#018x}}}," for high, low in halves]
    for first in range(0, len(entries), 2):
        print(" ".join(entries[first:first + 2]))


if __name__ == "__main__":
    main()
