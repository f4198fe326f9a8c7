"""The errors that users are meant to see."""

import errno

DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class InputError(ValueError):
    """Input that cannot be used. The message names the file or field, the cause and the cure."""


class RunError(RuntimeError):
    """A run that cannot finish for a reason outside its input, such as a lost worker."""
