"""The `marc` command: arguments, progress, tables and exit codes.

Commands import what they need when they run, which keeps `marc --help` quick.
"""

import errno
import os
import signal
import sys
from typing import Annotated, NoReturn

import typer

from .. import __version__
from ..errors import InputError
from . import desktop, scenarios, send, studies, theory
from .doctor.command import doctor
from .options import Command
from .radio import air, key, nodes, recordings

_ERRORS_WHILE_RUNNING = errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.ECONNRESET, errno.ECHILD

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    *(send.send, studies.ber, studies.sweep, studies.plot, studies.reproduce, scenarios.scenarios),
    *(recordings.record, recordings.decode, nodes.node, air.air, key.key, desktop.grc, doctor),
):
    app.command(cls=Command)(command)
app.add_typer(theory.app, name="theory")


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Sources, network-coding relays, and a destination that decodes it all jointly.

    Exit codes: 0 done, 1 ran but something was not delivered, 2 bad input.
    """
    if version or context.invoked_subcommand is None:
        print(f"gr-marc {__version__}" if version else context.get_help())
        raise typer.Exit


def main() -> NoReturn:
    # The matrices here are tiny, and idle BLAS threads would take the cores from the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in sys.stdout, sys.stderr:
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    for name in {"SIGTERM", "SIGBREAK"} & set(dir(signal)):  # the latter is how Windows asks a program to end
        signal.signal(getattr(signal, name), signal.default_int_handler)
    from .output import show_log_messages

    show_log_messages()
    try:
        try:
            app(prog_name="marc")
        finally:
            sys.stdout.flush()
    except InputError as error:
        _fail(str(error), 2)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
        if _is_a_closed_pipe(error):
            sys.exit(1)
        ran = error.errno in _ERRORS_WHILE_RUNNING
        _fail(": ".join(str(part) for part in (error.filename, error.strerror or error) if part), 1 if ran else 2)
    except MemoryError:
        _fail("there is not enough memory; try shorter frames, fewer --jobs or smaller files", 1)
    except Exception as error:
        from .plug_ins import describe_failure

        if message := describe_failure(error):
            _fail(message, 2)
        raise
    sys.exit(0)


def _is_a_closed_pipe(error: OSError) -> bool:
    """Tells whether the output's reader has gone. Windows has no EPIPE for that."""
    return error.errno == errno.EPIPE or (os.name == "nt" and error.errno == errno.EINVAL and not error.filename)


def _fail(message: str, code: int) -> NoReturn:
    from ..config.typed_text import printable

    print(f"marc: {printable(message)}", file=sys.stderr)
    sys.exit(code)
