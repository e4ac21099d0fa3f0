"""A request that is turned down."""

from rio_db import RioError


class Refusal(RioError):
    """It has an HTTP status and, if one field of the request is at fault, that field's name."""

    def __init__(self, status: int, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.status, self.field = status, field
