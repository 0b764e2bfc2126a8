"""Change a campaign file, and keep its comments and layout."""

import copy
import re
import shutil
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Comment, Table, Whitespace

from boomlife.campaign.loading import TEXT_OR_COMMENT, checked, parse_toml, require_settings_size
from boomlife.campaign.schema import FORMAT_VERSION, CampaignSettings
from boomlife.errors import InputError
from daq.atomic import Owner, answering_to, atomic_path
from daq.formats.text.encoding import decode_text

Location = Sequence[str | int]  # such as ("channels", 0, "detail", "curve")


class CampaignEditor:
    """A campaign file in memory. `data` holds its plain values, and is changed only through the methods.

    >>> editor = CampaignEditor(Path("campaign.toml"), '[sprayer]\\nname = "A"  # ours\\n')
    >>> editor.set(("sprayer", "name"), "B")
    >>> editor.text
    '[sprayer]\\nname = "B"  # ours\\n'
    """

    def __init__(self, path: Path, text: str) -> None:
        """Start a file that does not exist yet."""
        self.path = path
        self.data = parse_toml(path, text, FORMAT_VERSION)
        try:
            self._document = tomlkit.parse(text if text.endswith("\n") else f"{text}\n")
        except TOMLKitError as error:
            raise InputError(path, f"it cannot be edited ({error})", "Make the change by hand") from None
        self._comments = _comments_in(text)
        self._stored: bytes | None = None
        self._changed = True

    @classmethod
    def open(cls, path: Path) -> Self:
        require_settings_size(path)
        stored = path.read_bytes()
        editor = cls(path, decode_text(path)[0] if stored else "")
        editor._stored, editor._changed = stored, False
        return editor

    @property
    def text(self) -> str:
        return self._document.as_string()

    @property
    def stored(self) -> bytes | None:
        """The file as it was last read or written."""
        return self._stored

    def set(self, location: Location, value: Any) -> None:
        """Give a key this value, or remove it with None. Missing tables on the way are made."""
        *way, key = location
        plain: Any = self.data
        styled: Any = self._document
        for depth, step in enumerate(way):
            if isinstance(step, str) and step not in plain:
                if value is not None:
                    for inner in reversed(location[depth + 1 :]):
                        value = {inner: value}
                    self.set(location[: depth + 1], value)
                return
            plain, styled = plain[step], styled[step]
        exists = isinstance(key, int) or key in plain
        if value is None and exists:
            self._comments -= _comments_in(self.text) - self._comments_after_removing(styled, key)
            del plain[key]
        elif value is not None:
            if not way and isinstance(value, Mapping):
                styled[key] = dict(value)
            elif isinstance(styled, tomlkit.items.InlineTable) and not exists:
                self.set(way, {**plain, key: value})  # written afresh, for its spacing
            else:
                with _before_trailing_comments(styled):
                    styled[key] = _item(value)
            plain[key] = copy.deepcopy(value)
        self._changed = True

    def _comments_after_removing(self, styled: Any, key: str | int) -> Counter[str]:
        """Comments that end a removed entry after a blank line are about what follows, so they stay."""
        entry = styled[key][-1] if isinstance(styled[key], AoT) and styled[key] else styled[key]
        while isinstance(entry, Table) and (inner := _last_table_in(entry)) is not None:
            entry = inner
        before, below = self.text, ""
        if isinstance(entry, Table):
            below = "".join(item.as_string() for _, item in _take_trailing(entry, from_blank_line=True))
        del styled[key]
        if below.strip():
            after = self.text
            same = next(
                (n for n, (a, b) in enumerate(zip(before, after, strict=False)) if a != b), len(after)
            )
            heading = before.rfind("\n[", 0, same + 2) + 1
            self._document = tomlkit.parse(f"{after[:heading].rstrip()}\n{below}{after[heading:]}")
        return _comments_in(self.text)

    def append(self, location: Location, value: Mapping[str, Any]) -> None:
        """Add a table to a list within an entry, such as a run's cuts. The others keep their comments."""
        plain: Any = self.data
        styled: Any = self._document
        for step in location:
            if isinstance(step, str) and step not in plain:
                return self.set(location, [value])
            plain, styled = plain[step], styled[step]
        if isinstance(styled, AoT):
            below = _take_trailing(styled[-1], from_blank_line=True)
            styled.append({key: _item(each) for key, each in value.items()})
            styled[-1].value.body.extend(below)
        else:
            styled.append(_item(value))
        plain.append(copy.deepcopy(dict(value)))
        self._changed = True

    def add(self, table: str, values: Mapping[str, Any], comments: Sequence[str] = ()) -> int:
        """Append an entry to [[table]], with lines of comment below it. Returns its index."""
        if table not in self.data:
            self._document[table], self.data[table] = tomlkit.aot(), []
        entries: Any = self._document[table]
        if isinstance(entries, AoT):
            entry = tomlkit.table()
            for key, value in values.items():
                entry[key] = _item(value)
            for line in comments:
                entry.add(_comment(line))
            # Comments that end the last entry after a blank line are about what follows, so they move down.
            below = _take_trailing(entries[-1], from_blank_line=True) if entries else []
            entries.append(entry)
            entry.trivia.indent = "\n"
            entry.value.body.extend(below)
        else:
            entries.append(_item(values))
        self.data[table].append(copy.deepcopy(dict(values)))
        self._changed = True
        return len(self.data[table]) - 1

    def comment(self, table: str, index: int, line: str) -> None:
        """Put a line of comment below an entry's keys, unless it is there."""
        entry = self._document[table][index]
        if isinstance(entry, Table) and _comment(line).as_string().strip() not in entry.as_string():
            with _before_trailing_comments(entry):
                entry.add(_comment(line))
            self._changed = True

    def drop_comments(self, table: str, index: int, lines: Sequence[str]) -> None:
        """Take exactly these lines of comment out of an entry, such as a hint that has been followed."""
        entry = self._document[table][index]
        unwanted = {f"# {line}" for line in lines}
        body = entry.value.body if isinstance(entry, Table) else []
        for place, (_, item) in enumerate(body):
            if isinstance(item, Comment) and (text := item.as_string().strip()) in unwanted:
                body[place] = None, tomlkit.items.Null()
                self._comments -= Counter([text])

    def save(self, *, check: bool = True) -> bool:
        """Write it as UTF-8, whole or not at all, and return whether there was anything to write.

        Refuses if the file has changed since it was read, and with `check` if the campaign is not valid.
        """
        if check:
            checked(self.path, CampaignSettings, self.data)
        if not self._changed:
            return False
        text = self.text
        if not _holds(text, self.data) or self._comments - _comments_in(text):
            cause = "its layout cannot be edited without losing something, so it is left as it is"
            raise InputError(self.path, cause, "Make the change by hand")
        self.write(text.replace("\n", "\r\n" if b"\r\n" in (self._stored or b"") else "\n").encode())
        return True

    def write(self, content: bytes) -> None:
        """Replace the file, unless it has changed since it was read. An undo gives its earlier bytes."""
        target = self.path.resolve()  # a link stays a link
        with answering_to(Owner(ask=lambda *_: "replace")), atomic_path(target) as scratch:
            scratch.write_bytes(content)
            if (target.read_bytes() if target.exists() else None) != self._stored:
                raise InputError(self.path, "it was changed meanwhile, and is left as it is", "Try again")
            if self._stored is not None:
                shutil.copymode(target, scratch)
        self._stored, self._changed = content, False


def _holds(text: str, data: Mapping[str, Any]) -> bool:
    try:
        return tomllib.loads(text) == data
    except tomllib.TOMLDecodeError:
        return False


def _comments_in(text: str) -> Counter[str]:
    return Counter(each.strip() for each in TEXT_OR_COMMENT.findall(text) if each.startswith("#"))


def _comment(line: str) -> Comment:
    return tomlkit.comment(re.sub(r"[\x00-\x1f\x7f]", " ", line))


def _item(value: Any) -> Any:
    """The value on one line, with any table inline."""
    return tomlkit.value(toml_value(value))


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{tomlkit.key(key).as_string()} = {toml_value(v)}" for key, v in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, str):  # tomlkit may write escapes that only TOML 1.1 has
        return '"' + re.sub(r'["\\\x00-\x1f\x7f]', _escape, value) + '"'
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return tomlkit.item(int(value) if whole else value).as_string()


def _escape(found: re.Match[str]) -> str:
    return f"\\{found[0]}" if found[0] in '"\\' else f"\\u{ord(found[0]):04x}"


def _last_table_in(table: Table) -> Table | None:
    last: Any = next((item for key, item in reversed(table.value.body) if key is not None), None)
    last = last[-1] if isinstance(last, AoT) and last else last
    return last if isinstance(last, Table) else None


def _take_trailing(table: Table, *, from_blank_line: bool = False) -> list[Any]:
    body = table.value.body
    start = max((place + 1 for place, (key, _) in enumerate(body) if key is not None), default=0)
    if from_blank_line:
        start = next((n for n in range(start, len(body)) if isinstance(body[n][1], Whitespace)), len(body))
    trailing = body[start:]
    del body[start:]
    return trailing


@contextmanager
def _before_trailing_comments(table: Any) -> Iterator[None]:
    """tomlkit would put a new key below them, where they may be a commented-out table."""
    trailing = _take_trailing(table) if isinstance(table, Table) else []
    try:
        yield
    finally:
        if trailing:
            table.value.body.extend(trailing)
