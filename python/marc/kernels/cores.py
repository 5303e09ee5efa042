"""How many kernels can run at once."""


def available_cores() -> int:
    """Those that this process may use, within its container's CPU quota."""
    import loky  # slow to import, and not every command asks

    return int(loky.cpu_count())
