"""The one exception that means "the input is wrong"."""


class InputError(ValueError):
    """A setting, option or file that cannot be used. The message names the cause and what is allowed.

    >>> try:
    ...     marc.load_scenario(modulation="17qam")
    ... except marc.InputError as error:
    ...     print("17qam" in str(error), "16qam" in str(error))
    True True
    """
