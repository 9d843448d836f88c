"""How long work says how far it has come."""

from collections.abc import Callable

# It is called with (done, total).
Progress = Callable[[int, int], None]
