"""The parts of scripts/run-cts."""


class UsageError(Exception):
    """Something that the user must put right; the message says what."""
