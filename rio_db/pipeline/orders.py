"""What a worker is told when it starts. It is all that a worker needs: there are no shared files."""

import os
from dataclasses import dataclass, field
from uuid import uuid4

from rio_db.errors import RioError
from rio_db.store.connection import Store
from rio_db.store.queue import Scope


def _lease() -> float:
    setting = os.environ.get("RIO_DB_LEASE", "60")
    if not setting.isdecimal() or not 1 <= int(setting) <= 10**6:
        raise RioError(f"RIO_DB_LEASE is {setting!r}. Set it to a whole number of seconds, from 1 up.")
    return int(setting)


@dataclass(frozen=True)
class Orders:
    store: Store
    scope: Scope
    stay: bool = False  # wait for more when the queue is empty
    lease: float = field(default_factory=_lease)  # the seconds of silence after which its jobs are taken away
    pool: str = field(default_factory=lambda: uuid4().hex)
