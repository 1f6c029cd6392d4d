"""Find the public address of the book's repository, for the Binder and source buttons."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

# Only the host and the path are kept, so a user name or token in a remote never reaches a page.
_REMOTE = re.compile(
    r"(?:(?:https?|ssh|git)://(?:[^/]*@)?(?P<host>[^/:@]+)(?::\d+)?/|(?:[^/@]+@)?(?P<ssh>[^/:@]+):)"
    r"(?P<path>[\w.-]+/[\w.-]+?)(?:\.git)?/?",
    re.ASCII,
)
_HOSTS_ON_BINDER = ("github.com", "gitlab.com")


class Repository(NamedTuple):
    """A repository's web address, and the branch to link to."""

    url: str
    branch: str


def find(root: Path, environment: Mapping[str, str] = os.environ) -> Repository | None:
    """Return the repository that holds the book in ``root``, if Binder can open it."""
    top = _git(root, "rev-parse", "--show-toplevel")
    # A copy of the book inside some other project must not link to that project.
    if not top or not root.samefile(top) or not (root / "requirements.txt").exists():
        return None
    if name := environment.get("GITHUB_REPOSITORY"):
        remote = f"{environment.get('GITHUB_SERVER_URL', 'https://github.com')}/{name}"
        is_merge = environment.get("GITHUB_REF", "").startswith("refs/pull/")
        branch = environment.get("GITHUB_BASE_REF" if is_merge else "GITHUB_REF_NAME", "")
    elif remote := environment.get("CI_PROJECT_URL", ""):
        branch = environment.get("CI_COMMIT_REF_NAME", "")
    else:
        remote, branch = _tracked(root)
    url = public_url(remote)
    return Repository(url, branch if re.fullmatch(r"[\w.-]+", branch) else "HEAD") if url else None


def public_url(remote: str) -> str | None:
    """Return the web address of a git remote on GitHub or GitLab, without any credentials."""
    match = _REMOTE.fullmatch(remote.strip())
    host = (match["host"] or match["ssh"]).lower() if match else None
    return f"https://{host}/{match['path']}" if match and host in _HOSTS_ON_BINDER else None


def _tracked(root: Path) -> tuple[str, str]:
    """Return the address and branch that the checkout follows; a local branch would be dead."""
    name, _, branch = _git(root, "rev-parse", "--abbrev-ref", "@{upstream}").partition("/")
    remotes = _git(root, "remote").split()
    if name not in remotes:
        name, branch = "origin" if "origin" in remotes else next(iter(remotes), ""), ""
    return _git(root, "config", "--get", f"remote.{name}.url"), branch


def _git(root: Path, *arguments: str) -> str:
    try:
        done = subprocess.run(["git", "-C", str(root), *arguments], capture_output=True)
    except OSError:
        return ""
    return os.fsdecode(done.stdout).strip() if done.returncode == 0 else ""
