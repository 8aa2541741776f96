"""Amounts, short enough for a tile or a chart."""


def short_yen(yen: int, language: str) -> str:
    """
    >>> short_yen(148_200_000, "ja"), short_yen(148_200_000, "en"), short_yen(900, "en")
    ('1.5億円', '¥148.2M', '¥900')
    """
    if language == "ja":
        for size, unit, digits in ((10**12, "兆円", 2), (10**8, "億円", 1), (10**4, "万円", 0)):
            if yen >= size:
                return f"{yen / size:,.{digits}f}{unit}"
        return f"{yen:,}円"
    for size, unit in ((10**12, "T"), (10**9, "B"), (10**6, "M")):
        if yen >= size:
            return f"¥{yen / size:,.1f}{unit}"
    return f"¥{yen:,}"


def yen_unit(largest: int, language: str) -> tuple[int, str]:
    """The unit in which a chart's amounts stay short."""
    if language == "ja":
        return (10**8, "億円") if largest >= 10**8 else (10**4, "万円")
    return (10**9, "billion yen") if largest >= 10**9 else (10**6, "million yen")
