# SPDX-License-Identifier: GPL-2.0
"""Sphinx's settings for "make html"."""

import re
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

project = "pimrp"
release = (Path(__file__).parents[1] / "VERSION").read_text().strip()
exclude_patterns = ["man"]
highlight_language = "none"
html_show_copyright = False


def link_pages(_app: Sphinx, _name: str, source: list[str]) -> None:
    """Pages name each other by file, which reads well in a terminal and in the man pages too."""
    source[0] = re.sub(r"(?<![\w/`])(\w+)\.rst\b", r":doc:`\1`", source[0])


def setup(app: Sphinx) -> None:
    app.add_lexer("pimrpd", TextLexer)
    app.connect("source-read", link_pages)
