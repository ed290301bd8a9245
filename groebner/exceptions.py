"""Every deliberate failure of the package."""


class GroebnerError(Exception):
    """The base of every error that groebner raises on purpose."""


class TimeLimitError(GroebnerError):
    """The time limit passed before the computation ended."""
