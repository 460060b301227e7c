"""Double-double arithmetic: about 32 digits from pairs of floats, by Dekker's and Knuth's error-free steps."""

from ..compiling import helper

SPLITTER = 2.0**27 + 1


@helper
def _two_sum(a: float, b: float) -> tuple[float, float]:
    total = a + b
    share = total - a
    return total, (a - (total - share)) + (b - share)


@helper
def _two_product(a: float, b: float) -> tuple[float, float]:
    product, wide_a, wide_b = a * b, SPLITTER * a, SPLITTER * b
    a_high, b_high = wide_a - (wide_a - a), wide_b - (wide_b - b)
    a_low, b_low = a - a_high, b - b_high
    return product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low


@helper
def add_product(c: float, c_low: float, a: float, a_low: float, b: float, b_low: float) -> tuple[float, float]:
    """`c + a b`, to 32 digits of the larger term."""
    product, product_low = _two_product(a, b)
    total, low = _two_sum(c, product)
    return _two_sum(total, low + (c_low + (product_low + (a * b_low + a_low * b))))


@helper
def quotient(a: float, a_low: float, b: float, b_low: float) -> tuple[float, float]:
    first = a / b
    return _two_sum(first, add_product(a, a_low, -first, 0.0, b, b_low)[0] / b)
