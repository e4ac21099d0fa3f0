"""Exchanging the token for a browser's session, and ending it."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from rio_db.web.access import COOKIE, SESSION_SECONDS
from rio_db.web.parameters import TheSite
from rio_db.web.rendering import page

router = APIRouter(include_in_schema=False)

_OWN_PAGE = re.compile(r"/[a-z]*(\?[!-~]*)?")


@router.get("/sign-in")
def form(request: Request) -> Response:
    return page(request, "sign_in", next="/", wrong=False)


@router.post("/sign-in")
def sign_in(
    request: Request, site: TheSite, token: Annotated[str, Form()] = "", next: Annotated[str, Form()] = "/"
) -> Response:
    if not site.access.is_token(token.strip()):
        return page(request, "sign_in", 401, next=next, wrong=True)
    response = RedirectResponse(next if _OWN_PAGE.fullmatch(next) else "/", 303)
    secure = request.headers.get("origin", "").startswith("https:")
    response.set_cookie(COOKIE, site.access.new_session(), SESSION_SECONDS, secure=secure, httponly=True)
    return response


@router.post("/sign-out")
def sign_out() -> Response:
    response = RedirectResponse("/", 303)
    response.delete_cookie(COOKIE)
    return response
