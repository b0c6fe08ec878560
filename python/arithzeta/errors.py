"""The exceptions and the warning. Each has the message that the command line prints."""


class Error(Exception):
    """Any failure of this package."""


class InputError(Error, ValueError):
    """The equations, the field or an option cannot be read, or are past a limit."""


class RefusedError(Error):
    """The job needs more time or memory than is allowed, or has no proof. The message says what would help."""


class InternalError(Error):
    """A check inside the program failed, so no result is given. This is a bug, or a fault in the hardware."""


class Note(UserWarning):
    """A remark, such as one on how some ambiguous text was read."""
