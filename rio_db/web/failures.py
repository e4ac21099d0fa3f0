"""Errors as responses: JSON under /api/, and a page elsewhere or for a browser that followed a link."""

from dataclasses import asdict, dataclass
from typing import Any
from urllib.parse import quote

from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from rio_db import DatabaseError, NotFoundError, RioError
from rio_db.web.refusal import Refusal
from rio_db.web.rendering import page

_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "30"}, 503: {"Retry-After": "10"}}
_TITLES = {403: "Refused", 404: "Not found", 413: "Too large", 503: "The database is out of reach"}
_BUG = "The server met an error of its own. Its log has the details."


@dataclass(frozen=True)
class Problem:
    """Why a request failed, and the parameter, field or header that is at fault, if one is."""

    error: str
    field: str | None


PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "The request is refused."},
    503: {"model": Problem, "description": "The database is out of reach."},
}
"""For the OpenAPI description of every JSON route."""


def as_refusal(error: BaseException) -> Refusal:
    match error:
        case Refusal():
            return error
        case HTTPException() if isinstance(
            error.__cause__, Refusal
        ):  # FastAPI wraps what reading a body raises
            return error.__cause__
        case HTTPException(status_code=404):
            return Refusal(404, "There is nothing at this address. Check it, or start from the front page.")
        case HTTPException():
            return Refusal(error.status_code, f"{error.detail.rstrip('.')}.")
        case RequestValidationError() | ValidationError():
            first = error.errors()[0]
            field = next((part for part in reversed(first["loc"]) if isinstance(part, str)), "body")
            return Refusal(422, f"{field}: {first['msg'].rstrip('.')}.", field)
        case ClientDisconnect():
            return Refusal(400, "The request broke off.")
        case NotFoundError():
            return Refusal(404, str(error), error.argument)
        case DatabaseError():
            return Refusal(503, str(error))
        case RioError():
            return Refusal(422, str(error), error.argument)
    return Refusal(500, _BUG)


def respond(request: Request, error: Exception) -> Response:
    refusal, path = as_refusal(error), request.scope["path"]
    response: Response
    if path.startswith("/api/") and not request.headers.get("accept", "").startswith("text/html"):
        response = JSONResponse(asdict(Problem(str(refusal), refusal.field)), refusal.status)
    elif refusal.status == 401:
        wanted = f"{quote(path)}?{request.scope['query_string'].decode('latin-1')}".rstrip("?")
        response = page(request, "sign_in", 401, next=wanted if request.method == "GET" else "/", wrong=False)
    else:
        title = _TITLES.get(refusal.status, "That did not work")
        response = page(request, "error", refusal.status, title=title, message=str(refusal))
    response.headers.update(getattr(error, "headers", None) or _HEADERS.get(refusal.status, {}))
    return response
