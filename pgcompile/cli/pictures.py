"""`--plot`: check the file's name before the work, and draw after it."""

import argparse
import os
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from pgcompile._base.text import open_output
from pgcompile.cli.arguments import UsageError, refuse_options
from pgcompile.cli.output import check_output, clock
from pgcompile.errors import InvalidInput

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "eps")
DOTS_AN_INCH = 150


class Picture:
    """The file that `--plot` names. Without that option it is false."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._path = options.plot
        self._options = {"log": True} if options.log_scale else {}
        if self._path is None:
            refuse_options(options, ["log_scale"], "without --plot")
            return
        self._format = os.path.splitext(self._path)[1][1:].lower()
        if self._format not in FORMATS:
            raise UsageError(f"--plot: {self._path!r} must end in .{', .'.join(FORMATS)}")
        check_output(self._path, options.file)
        if find_spec("matplotlib") is None:
            raise InvalidInput("--plot needs matplotlib: run `pip install matplotlib`")

    def __bool__(self) -> bool:
        return self._path is not None

    def draw(self, function: str, *arguments: Any, **options: Any) -> None:
        """Save what this function of `pgcompile.plot` draws."""
        with clock("drawing"):
            # No window is opened, and none is needed.
            import_module("matplotlib").use("agg")
            draw = getattr(import_module("pgcompile.plot"), function)
            figure = draw(*arguments, **options, **self._options).figure
            try:
                with open_output(self._path, binary=True) as file:
                    figure.savefig(file, format=self._format, dpi=DOTS_AN_INCH, bbox_inches="tight")
            finally:
                import_module("matplotlib.pyplot").close(figure)
