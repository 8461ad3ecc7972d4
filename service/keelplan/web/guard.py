"""Who may talk to the service, and who may change a fleet."""

import hmac
import ipaddress
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import urlsplit

from aiohttp import web

Role = Literal["scheduler", "reader"]

# The console's own files hold nothing of any fleet, and have to load before a token can be asked for.
OPEN_PATHS = ("/", "/healthz", "/readyz", "/console/session")
OPEN_FOLDER = "/console/static/"


@dataclass(frozen=True)
class Tokens:
    scheduler: str | None = field(default=None, repr=False)
    reader: str | None = field(default=None, repr=False)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def require_access(request: web.Request, tokens: Tokens) -> None:
    if request.path not in OPEN_PATHS and not request.path.startswith(OPEN_FOLDER):
        if request.method == "POST" and _is_cross_site(request):
            raise web.HTTPForbidden(text="a page from another site may not send anything here")
        if role_of(request, tokens) is None:
            challenge = {"WWW-Authenticate": "Bearer"}
            raise web.HTTPUnauthorized(text="send the token as 'Authorization: Bearer'", headers=challenge)


def role_of(request: web.Request, tokens: Tokens) -> Role | None:
    """There are no cookies, so a browser sends nothing that another site could borrow."""
    if tokens.scheduler is None:
        # Without this, any web page could reach a loopback service through a name of its own that resolves there.
        if not is_loopback(_host_name(request.host)):
            raise web.HTTPForbidden(text="without a token the service answers only as localhost or 127.0.0.1")
        return "scheduler"
    scheme, _, value = request.headers.get("Authorization", "").partition(" ")
    offered = value.strip().encode(errors="replace") if scheme.lower() == "bearer" else b""
    if hmac.compare_digest(offered, tokens.scheduler.encode()):
        return "scheduler"
    if tokens.reader and hmac.compare_digest(offered, tokens.reader.encode()):
        return "reader"
    return None


def require_scheduler(request: web.Request, tokens: Tokens) -> None:
    if role_of(request, tokens) != "scheduler":
        raise web.HTTPForbidden(text="this token is read-only; a change needs the scheduler's")


def _is_cross_site(request: web.Request) -> bool:
    """Sec-Fetch-Site holds behind a proxy that changes the host, but browsers send it only over TLS or loopback."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] != request.host


def _host_name(host: str) -> str:
    with suppress(ValueError):
        return urlsplit(f"//{host}").hostname or ""
    return ""
