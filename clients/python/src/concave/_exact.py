from fractions import Fraction

from concave import v1


def exact_time(share: v1.Share | v1.Pivot) -> Fraction:
    """The time of a share or a pivot. In a request, write a Fraction with `str`."""
    return Fraction(share.time)
