"""Who the embedded server runs as. PostgreSQL refuses to run as root."""

import logging
import os
import pwd
import shutil
import stat
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spejdb.store.errors import StoreError

_SYSTEM_USER = "spejdb-server"
# In a user namespace root keeps its own files but has another id and no privileges.
_UNSHARE = ("--user", "--map-user=65534", "--map-group=65534")

_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class ServerAccount:
    """The caller itself, root in a user namespace, or as a last resort a system user."""

    prefix: Sequence[str] = ()
    user: pwd.struct_passwd | None = None

    @classmethod
    def choose(cls) -> "ServerAccount":
        if os.geteuid() != 0:
            return cls()
        if unshare := shutil.which("unshare"):
            trial = subprocess.run([unshare, *_UNSHARE, "true"], capture_output=True, check=False)
            if trial.returncode == 0:
                return cls(prefix=(unshare, *_UNSHARE))
        return cls(user=_system_user())

    def start(self, command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
        if self.user:
            options |= {"user": self.user.pw_uid, "group": self.user.pw_gid, "extra_groups": []}
        return subprocess.Popen([*self.prefix, *command], cwd="/", **options)

    def admit(self, *folders: Path) -> None:
        """Let a system user pass through to these folders, though not list what is on the way."""
        if self.user is None:
            return
        for folder in {each for path in folders for each in (path, *path.resolve().parents)}:
            mode = folder.stat().st_mode
            if not mode & stat.S_IXOTH:
                folder.chmod(mode | stat.S_IXOTH)
                _logger.warning(
                    "Other accounts may now pass through %s: the server cannot run as root, "
                    "and runs as %s.",
                    folder,
                    self.user.pw_name,
                )

    def own(self, folder: Path) -> None:
        if os.geteuid() != 0:
            return
        owner = (self.user.pw_uid, self.user.pw_gid) if self.user else (0, 0)
        if folder.stat().st_uid != owner[0]:
            for path in (*folder.rglob("*"), folder):
                os.chown(path, *owner, follow_symlinks=False)


def _system_user() -> pwd.struct_passwd:
    if useradd := shutil.which("useradd", path="/usr/sbin:/sbin"):
        # It fails harmlessly if the user is there already.
        command = [useradd, "--system", "--shell", "/bin/false", _SYSTEM_USER]
        subprocess.run(command, capture_output=True, check=False)
    try:
        return pwd.getpwnam(_SYSTEM_USER)
    except KeyError:
        raise StoreError(
            f"PostgreSQL does not run as root, and the user {_SYSTEM_USER} could not be created; "
            "run spejdb as an ordinary user, or give it a server's URL"
        ) from None
