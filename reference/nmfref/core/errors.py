"""The errors that a user can mend."""


class InputError(ValueError):
    """Bad input. The message names the cause and the place; the command line exits with 2."""


def missing_extra(extra: str, purpose: str) -> InputError:
    """The error for an optional dependency that is not installed."""
    # By the dependency's own name, the command works however nmfref itself was installed.
    package = {"plot": "matplotlib", "cluster": '"dask[distributed]"'}[extra]
    return InputError(f"{purpose} needs the `{extra}` extra: run  python -m pip install {package}")
