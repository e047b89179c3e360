"""How the library tells its caller what it is doing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from merrbuild.diagnostics import Diagnostic


class Progress:
    """Says nothing. The command line overrides these methods."""

    def note(self, text: str) -> None:
        """Something that the user should know."""

    def detail(self, text: str) -> None:
        """Something that the user may ask to see."""

    def diagnose(self, diagnostic: Diagnostic) -> None:
        """A warning that must not be lost if a later stage fails."""

    def consent(self, risk: Diagnostic, *, ask: bool) -> bool | None:
        """Warns, and gives whether the user wants to go on; None if nobody was asked."""
        self.diagnose(risk)
        return None

    @contextmanager
    def stage(self, title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        """A step that may take long. Yields a function to call after each of `total` parts."""
        yield lambda: None
