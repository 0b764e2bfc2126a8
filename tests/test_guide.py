"""The guide's examples. Each page is followed in order, in a folder of its own that holds the demo's files.

A block's language says what is done with it, and any other language fails:

console  Each line after "$ " is run, and must exit with 0. Any lines below it are its whole output, standard
         error last. "..." stands for any text; spacing, line breaks and the rules of tables do not count.
pycon    It is run by doctest.
diff     It is applied to the file in its first line.
toml     It is merged into a small campaign, which must load.
sh       It is not run, and may hold only the commands in NOT_RUN. boomlife's must still parse.
"""

import doctest
import functools
import importlib
import itertools
import json
import os
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
import tomlkit
from markdown_it import MarkdownIt

from boomlife.campaign.loading import load_campaign
from boomlife.example import write_example
from boomlife.example.field_job import write_field_job
from tests.boomlife.campaigns import kinds
from tests.boomlife.example.field_job import life_hours

DOCS = Path(__file__).parents[1] / "docs"
PAGES = sorted((DOCS / "guide").glob("*.md"))
FIELD_JOB = DOCS / "guide" / "folder-to-report.md"
NOT_RUN = (
    # They install the project.
    *("python3 -m venv ", "source ", "pip install "),
    # They run until they are stopped, or need a browser or a port.
    *("boomlife open ", "boomlife simulate ", "boomlife capture "),
)
SMALL_CAMPAIGN = {
    "sprayer": {"name": "Sprayer"},
    "channels": [{"name": "G1", "detail": {"curve": "en1993:71"}}, *({"name": name} for name in "ABC")],
}


def blocks_of(text):
    return [token for token in MarkdownIt().parse(text) if token.type in ("fence", "code_block")]


def words_of(output):
    """Without the lines on compiling, which only a first run prints, and with paths as on Unix."""
    return " ".join(re.sub(r"(?m)^Compiling .*$|─", "", output.replace(os.sep, "/")).split())


class Reader:
    """Does what a page says, in the current folder."""

    def __init__(self, cli, monkeypatch):
        self.cli, self.monkeypatch, self.names = cli, monkeypatch, {}

    def follow(self, text):
        actions = {each.__name__: each for each in (self.console, self.pycon, self.diff, self.toml, self.sh)}
        for block in blocks_of(text):
            assert block.info in actions, f"line {block.map[0] + 1}: the block's language is not checked"
            actions[block.info](block.content)

    def console(self, block):
        before, *examples = re.split(r"(?m)^\$ ", block)
        assert examples and not before, f"no prompt at the start of {block!r}"
        for example in examples:
            command, _, shown = example.partition("\n")
            printed, shown = words_of(self._run(command)), words_of(shown)
            agrees = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
            assert agrees or not shown, f"{command}\nshows: {shown}\nprints: {printed}"

    def _run(self, command):
        match shlex.split(command):
            case ["boomlife", *arguments]:
                outcome = self.cli(*arguments)
                assert outcome.status == 0, f"{command}\nexits with {outcome.status}: {outcome.stderr}"
                return outcome.stdout + outcome.stderr
            case ["python", "-m", module, *arguments]:
                self.monkeypatch.setattr(sys, "argv", [module, *arguments])
                runpy.run_path(importlib.import_module(module).__file__, run_name="__main__")
                return ""
        raise AssertionError(f"{command} cannot be run")

    def pycon(self, block):
        examples, complaints = doctest.DocTestParser().get_doctest(block, self.names, "guide", None, 0), []
        failed, tried = doctest.DocTestRunner(verbose=False).run(
            examples, out=complaints.append, clear_globs=False
        )
        assert tried, f"no prompt in {block!r}"
        assert not failed, "".join(complaints)
        self.names = examples.globs

    def diff(self, block):
        """An added line follows the line above it, or replaces that line if it is removed."""
        header, *lines = block.splitlines()
        text = (path := Path(header.removeprefix("--- "))).read_text("utf-8")
        for above, line in itertools.pairwise(lines):
            if line.startswith("+"):
                new = line[1:] if above.startswith("-") else f"{above[1:]}\n{line[1:]}"
                text, count = re.subn(f"(?m)^{re.escape(above[1:])}.*$", new, text)
                assert count == 1, f"{path} has {count} lines like {above[1:]!r}"
        path.write_text(text, "utf-8")

    def toml(self, block):
        tables = tomllib.loads(block)
        channels = {each["name"]: each for each in SMALL_CAMPAIGN["channels"] + tables.get("channels", [])}
        text = tomlkit.dumps(SMALL_CAMPAIGN | tables | {"channels": list(channels.values())})
        Path("snippet.toml").write_text(text, "utf-8")
        for channel in load_campaign("snippet.toml").settings.channels:
            if channel.calibration:
                channel.calibration.resolve(Path())

    def sh(self, block):
        for command in block.splitlines():
            assert command.startswith(NOT_RUN), f"{command} belongs in a console block"
            if command.startswith("boomlife "):
                module = importlib.import_module(f"boomlife.commands.{command.split()[1]}")
                with self.monkeypatch.context() as patch:
                    patch.setattr(module, "command", functools.wraps(module.command)(lambda **_: None))
                    self._run(command)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return write_example(tmp_path_factory.mktemp("demo")).parent


@pytest.fixture
def reader(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Reader(cli, monkeypatch)


def test_the_index_lists_every_page_and_the_pages_have_every_kind_of_example():
    listed = re.findall(r"\((guide/.+?\.md)\)", (DOCS / "index.md").read_text("utf-8"))
    assert sorted(DOCS / name for name in listed) == PAGES
    languages = {block.info for page in PAGES for block in blocks_of(page.read_text("utf-8"))}
    assert languages == {"console", "pycon", "diff", "toml", "sh"}


@pytest.mark.parametrize("page", [page for page in PAGES if page != FIELD_JOB], ids=lambda page: page.stem)
def test_a_page_does_what_it_shows(page, reader, demo):
    if "$ boomlife demo " not in (text := page.read_text("utf-8")):
        shutil.copytree(demo, "demo")
    reader.follow(text)


def test_the_field_job_does_what_it_shows_and_has_the_lives_of_the_closed_form(reader):
    reader.follow(FIELD_JOB.read_text("utf-8"))

    results = json.loads(Path("sprayer/report/results.json").read_text("utf-8"))
    assert kinds(results, "critical") == set()
    lives = {each["name"]: each["life_hours"] for each in results["gauges"]}
    assert len(lives) == 16
    for gauge in set(range(1, 17)) - {8}:  # whose range in the field lies at the cut-off
        assert lives[f"G{gauge}"] == pytest.approx(life_hours(gauge), rel=0.003)
    report = Path("sprayer/report/report.html").read_text("utf-8")
    assert "Radio next to the cables" in report and "The gauge came off" in report
    write_field_job(untouched := Path("untouched"))
    assert all(path.read_bytes() == Path("sprayer", path.name).read_bytes() for path in untouched.iterdir())


@pytest.mark.parametrize(
    "language, block, complaint",
    [
        ("console", "$ boomlife info missing.csv", "exits with 2"),
        ("console", "$ boomlife rosette --microstrain 500,300,-100\n...\ns1_mpa 105.79\n...", "prints:"),
        ("console", "boomlife ports", "no prompt"),
        ("console", "$ ls", "cannot be run"),
        ("pycon", ">>> 1 + 1\n3", "Expected"),
        ("pycon", "1 + 1", "no prompt"),
        ("toml", "[[history]]\nevent = 'season'\nhuors = 5", "huors"),
        ("sh", "boomlife report demo", "belongs in a console block"),
        ("sh", "boomlife capture COM3 --protocol morse --out run.cap", "exits with 2"),
        ("text", "PASS", "not checked"),
    ],
)
def test_a_wrong_example_is_caught(reader, language, block, complaint):
    with pytest.raises((AssertionError, ValueError), match=complaint):
        reader.follow(f"```{language}\n{block}\n```\n")


def test_the_readme_links_to_every_page_and_to_nothing_that_is_missing():
    root = Path(__file__).parents[1]
    linked = {root / each for each in re.findall(r"\]\(([^)#]+)", (root / "README.md").read_text("utf-8"))}
    assert [each for each in linked if not each.exists()] == []
    assert set(root.glob("docs/**/*.md")) - linked == set()
