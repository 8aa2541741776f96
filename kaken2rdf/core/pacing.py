"""The default of `delay`, which a function can tell from a delay that its caller chose."""


class _Unchosen(float):
    """A delay that yields to a service's own rate limit."""


USUAL_DELAY = _Unchosen(1.0)


def is_chosen(delay: float) -> bool:
    return not isinstance(delay, _Unchosen)
