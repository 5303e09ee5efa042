"""The exceptions that mean "the input is wrong" and "the radio has failed"."""

import errno


class InputError(ValueError):
    """A setting, option or file that cannot be used. The message names the cause and what is allowed.

    >>> try:
    ...     marc.load_scenario(modulation="17qam")
    ... except marc.InputError as error:
    ...     print("17qam" in str(error), "16qam" in str(error))
    True True
    """


class RadioError(OSError):
    """A radio that was running gives or takes no more samples."""

    def __init__(self, message: str) -> None:
        super().__init__(errno.EIO, message)

    def __str__(self) -> str:
        return str(self.strerror)
