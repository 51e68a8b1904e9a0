"""What `make record` kept of each release, and the examples in a page of the manual."""

import json
import re

from support.reference import ROOT

RELEASES = {path.name: path for path in sorted((ROOT / "tests/released/records").iterdir())}


def recorded(release, name):
    return json.loads((RELEASES[release] / name).read_text("utf-8"))


def files(pattern):
    """Those of every release."""
    return [path for folder in RELEASES.values() for path in sorted(folder.glob(pattern))]


def short_name(path):
    return path.relative_to(ROOT / "tests/released/records").as_posix()


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)
