"""How the reader gives up."""


class RefusalError(Exception):
    """The source leaves the subset. Without a line, it is that of the construct being read."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line
