"""The examples in the manual."""

import re
import shlex

from support.instances import ROOT

_BLOCK = re.compile(r"(?ms)(?:`([\w.]+)`:\n\n)?^```(\w*)\n(.*?)^```$")


def page_text(name):
    return (ROOT / "docs" / name).read_text()


def blocks(text):
    """Each with the name of its file, if it has one, and its language."""
    return _BLOCK.findall(text)


def shell_lines(text):
    """The words of each line of its `sh` blocks."""
    scripts = (script for _, kind, script in blocks(text) if kind == "sh")
    return [shlex.split(line, comments=True) for script in scripts for line in script.splitlines()]
