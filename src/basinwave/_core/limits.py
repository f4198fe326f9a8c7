"""Bounds on what is accepted, far above real use, so that a mistake is refused at once."""

MAX_FILE_BYTES = 2 * 1024**3
MAX_UNPACKED_BYTES = 4 * 1024**3
MAX_ARCHIVE_MEMBERS = 100_000
MAX_TABLE_BYTES = 256 * 1024**2
MAX_SETTINGS_BYTES = 16 * 1024**2
MAX_SAMPLES = 100_000_000
"""Samples in one channel: eleven days at 100 a second."""
MAX_LAYERS = 10_000
MAX_GRID = 2001
"""Nodes along one side of a slowness grid."""
MAX_AXIS_POINTS = 100_000
"""Frequencies or periods in one request."""
