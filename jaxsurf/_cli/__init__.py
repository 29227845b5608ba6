"""The `jaxsurf` command. Nothing heavy is imported until a command runs."""

from .program import main

__all__ = ["main"]
