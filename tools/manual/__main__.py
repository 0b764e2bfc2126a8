"""Build the manual as a site: `python -m tools.manual [FOLDER]`, by default into build/site.

Any warning fails the build. Sphinx works on a copy of docs/, to which the generated pages are added.
"""

import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

from sphinx.cmd.build import build_main

from tools.manual import commands, python

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def toctree(pages: list[str], *options: str) -> str:
    return "\n".join(["```{toctree}", *options, "", *pages, "```"])


def append(page: Path, *parts: str) -> None:
    page.write_text("\n\n".join([page.read_text("utf-8"), *parts]), "utf-8")


def add_generated(source: Path) -> None:
    navigation = tomllib.loads((HERE / "navigation.toml").read_text("utf-8"))
    parts = (toctree(pages, ":hidden:", f":caption: {part}") for part, pages in navigation.items())
    append(source / "index.md", *parts)
    append(source / "reference" / "commands.md", *commands.sections())
    packages = python.pages()
    for package, text in packages.items():
        (source / "reference" / f"{package}.rst").write_text(text, "utf-8")
    append(source / "reference" / "python.md", "## Packages", toctree(list(packages), ":maxdepth: 1"))


def build(out: Path) -> int:
    # Beside docs/, so that links into the rest of the repository lead to the same files.
    with tempfile.TemporaryDirectory(prefix=".docs-", dir=ROOT) as source:
        shutil.copytree(ROOT / "docs", source, dirs_exist_ok=True)
        add_generated(Path(source))
        options = ["--fail-on-warning", "--quiet", "--conf-dir", HERE, "--doctree-dir", f"{source}/.doctrees"]
        return build_main([*map(str, options), source, str(out)])


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build" / "site"))
