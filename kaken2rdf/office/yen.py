"""Amounts, short enough for a tile or a chart."""

_UNITS = {
    "ja": (
        (10**12, "{:,.2f}兆円", 100),
        (10**8, "{:,.1f}億円", 10),
        (10**4, "{:,.0f}万円", 1),
        (1, "{:,.0f}円", 1),
    ),
    "en": (
        (10**12, "¥{:,.1f}T", 10),
        (10**9, "¥{:,.1f}B", 10),
        (10**6, "¥{:,.1f}M", 10),
        (1, "¥{:,.0f}", 1),
    ),
}
"""Each unit's size, its format, and how many parts of it the format shows (10 for one decimal)."""


def short_yen(yen: int, language: str, *, at_least: bool = False) -> str:
    """Format an amount in the largest unit that fits. With `at_least`, it is rounded down.

    >>> short_yen(148_200_000, "ja"), short_yen(148_200_000, "en"), short_yen(900, "en")
    ('1.5億円', '¥148.2M', '¥900')
    >>> short_yen(148_200_000, "ja", at_least=True)
    '≥ 1.4億円'
    """
    size, form, parts = next(unit for unit in _UNITS[language] if unit[0] <= max(yen, 1))
    return "≥ " + form.format(yen * parts // size / parts) if at_least else form.format(yen / size)


def yen_unit(largest: int, language: str) -> tuple[int, str]:
    """Return the size and the name of the unit in which a chart's amounts stay short."""
    if language == "ja":
        return (10**8, "億円") if largest >= 10**8 else (10**4, "万円")
    return (10**9, "billion yen") if largest >= 10**9 else (10**6, "million yen")
