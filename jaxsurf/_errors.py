"""Errors and warnings. Every message names the cause and says what to change."""


class JaxsurfError(Exception):
    """Base class of every error that jaxsurf raises on purpose."""


class InputError(JaxsurfError, ValueError):
    """An argument has an impossible value or shape."""


class ComponentError(InputError):
    """A name, CAS number, structure or group is unknown or stands for several things."""


class FileError(InputError):
    """A file is unreadable, ambiguous or too large."""


class MissingParameterError(JaxsurfError):
    """A model lacks a group, an interaction pair, a pure property or a fitted parameter."""


class StateError(JaxsurfError):
    """The model has no liquid surface at this composition and temperature."""


class ConvergenceError(JaxsurfError):
    """An iteration ended without a solution."""


class JaxsurfWarning(UserWarning):
    """A result was given, and there is a reason to doubt it."""
