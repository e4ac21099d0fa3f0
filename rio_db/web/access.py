"""Who may use the server: the names that it answers to, its token, and browsers' sessions."""

import hmac
import ipaddress
import os
import re
import socket
import time
from dataclasses import dataclass, field

from rio_db import RioError

COOKIE = "rio_db_session"
SESSION_SECONDS = 30 * 24 * 3600

_TOKEN = re.compile(r"[!-~]{16,1000}")
_HOST_HEADER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")
_MAKE_A_TOKEN = "export RIO_DB_TOKEN=$(openssl rand -hex 24)"


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name.lower() == "localhost"


@dataclass(frozen=True)
class Access:
    token: str | None = field(default=None, repr=False)
    names: frozenset[str] = frozenset()  # what the server may be called, besides loopback and addresses

    @classmethod
    def from_environment(cls, host: str) -> "Access":
        """For a server that is about to listen on `host`."""
        token = os.environ.get("RIO_DB_TOKEN")
        names = os.environ.get("RIO_DB_HOSTS", "").lower().replace(",", " ").split()
        if not token:
            if names or not is_loopback(host):
                cause = "RIO_DB_HOSTS" if is_loopback(host) else f"--host {host!r}"
                raise RioError(f"{cause} lets other machines in, so it needs a token. Run `{_MAKE_A_TOKEN}`.")
            return cls()
        if not _TOKEN.fullmatch(token):
            raise RioError(
                f"RIO_DB_TOKEN needs 16 to 1,000 ASCII characters, and no spaces. Run `{_MAKE_A_TOKEN}`."
            )
        return cls(token, frozenset([*names, host.lower(), socket.gethostname().lower()]))

    def answers_to(self, host_header: str) -> bool:
        """Another site can point a name of its own at this server, so a strange name is refused.

        Any port will do, as a tunnel or a proxy changes it.
        """
        if not (match := _HOST_HEADER.fullmatch(host_header.lower())):
            return False
        name = match[1] or match[2]
        return is_loopback(name) or name in self.names or bool(self.token and _address(name))

    def is_token(self, offered: str) -> bool:
        return self.token is not None and _same(offered, self.token)

    def new_session(self) -> str:
        """A cookie's value. It does not give the token away, and lapses with time or with the token."""
        return self._signed(str(int(time.time()) + SESSION_SECONDS))

    def is_session(self, offered: str) -> bool:
        expiry = offered.partition(".")[0]
        return _same(offered, self._signed(expiry)) and int(expiry) > time.time()

    def _signed(self, expiry: str) -> str:
        return f"{expiry}.{hmac.digest((self.token or '').encode(), expiry.encode(), 'sha256').hex()}"


def _same(offered: str, expected: str) -> bool:
    return hmac.compare_digest(offered.encode(errors="replace"), expected.encode())
