"""The parts of scripts/clients."""


class Failure(Exception):
    """A client did not do what it should; the message says how."""
