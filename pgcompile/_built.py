"""Refuse to import a checkout whose kernels are not compiled."""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

_PACKAGE = Path(__file__).parent

if not any((_PACKAGE / "_base" / f"limits{suffix}").exists() for suffix in EXTENSION_SUFFIXES):
    raise ImportError(
        f"the pgcompile in {_PACKAGE} is a source checkout whose kernels are not compiled for this "
        f"Python. Run `pip install -e .` in {_PACKAGE.parent}, or, if pgcompile is already "
        "installed, start Python from another folder."
    )
