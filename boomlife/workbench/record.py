"""campaign.toml as the workbench edits it: saved when it is valid, with undo, never over another's change."""

from collections.abc import Callable, Iterable
from pathlib import Path

from pydantic import ValidationError

from boomlife.campaign.drafting import Draft, Given, draft_campaign
from boomlife.campaign.editing import CampaignEditor
from boomlife.campaign.loading import CAMPAIGN_FILE, Campaign, checked, load_campaign
from boomlife.campaign.schema import CampaignSettings
from boomlife.errors import InputError
from boomlife.language import tr
from boomlife.pipeline.channels import sensors_of
from boomlife.pipeline.gauges import gauges_of
from boomlife.workbench.folder import Stamp, files_in, is_inside, named_files, outside, stamp_of
from boomlife.workbench.jobs import explain

Place = tuple[str | int, ...]
Change = Callable[[CampaignEditor], object]

_UNDO_STEPS = 100


class Record:
    """`campaign` is what is on disk. `editor` is ahead of it while `unsaved` edits leave it invalid.

    Shares that must add up to 1 can only be typed one at a time, so such edits wait for the rest.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / CAMPAIGN_FILE
        self.revision = 0  # rises with every change to what the tables show
        self._earlier: list[bytes] = []
        self._later: list[bytes] = []
        self._load()

    def _load(self) -> None:
        self._stamp: Stamp = stamp_of(self.path)
        self.editor: CampaignEditor | None = None
        self.campaign: Campaign | None = None
        self.problem: str | None = None
        self.unsaved: set[Place] = set()
        self.revision += 1
        if self._stamp:
            try:
                self.editor = CampaignEditor.open(self.path)
                self.campaign = load_campaign(self.path)
                _require_usable(self.campaign)
            except (ValueError, OSError) as error:
                self.problem = explain(error)
        self.stored_problem = self.problem

    @property
    def exists(self) -> bool:
        return bool(self._stamp)

    @property
    def can_undo(self) -> bool:
        return bool(self.unsaved or self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._later) and not self.unsaved

    def refresh(self) -> bool:
        """Take over a change made outside, and say whether there was one. It ends the undo history."""
        if stamp_of(self.path) == self._stamp:
            return False
        waiting, before = self.unsaved, self.editor
        self._load()
        if before and self.editor and before.stored == self.editor.stored and not waiting:
            return False
        self._earlier, self._later = [], []
        return True

    def edit(self, change: Change, places: Iterable[Place]) -> None:
        """A change from a table. It is saved with those that wait, as soon as they are valid together."""
        editor = self._current()
        try:
            change(editor)
        except BaseException:
            self._load()
            raise
        self.unsaved |= set(places)
        self.revision += 1
        try:
            self._save(editor)
        except (ValueError, OSError) as error:
            self.problem = explain(error)

    def commit(self, change: Change) -> None:
        """A change that is saved or refused at once."""
        editor = self._current(saved=True)
        try:
            change(editor)
            self._save(editor)
        except BaseException:
            self._load()
            raise

    def draft(self, given: Given) -> Draft:
        """What `boomlife init` does. It may run on another thread, so `adopt` must follow."""
        known = set(named_files(self.campaign)) if self.campaign else set()
        for path in set(files_in(self.path.parent)) - known - {self.path}:
            if not is_inside(self.path.parent, path):
                raise outside(path)
        return draft_campaign(self.path.parent, given)

    def adopt(self) -> None:
        """Take the file as a step of our own, which can be undone."""
        before = self.editor and self.editor.stored
        self._load()
        if before and self.editor and before != self.editor.stored:
            self._earlier, self._later = [*self._earlier, before][-_UNDO_STEPS:], []

    def undo(self) -> None:
        """Drop the edits that wait, or else go back one save."""
        if self.unsaved:
            self._load()
        else:
            self._step(self._earlier, self._later)

    def redo(self) -> None:
        self._step(self._later, self._earlier)

    def require_saved(self) -> None:
        if self.unsaved:
            cause = tr("some edits are not valid yet")
            raise InputError(self.path, cause, tr("Correct them under Describe, or press Undo"))

    def faulty_places(self) -> set[Place]:
        """Where the schema sees a fault, or else the edits that wait."""
        try:
            if self.editor and self.problem:
                CampaignSettings.model_validate(self.editor.data)
        except ValidationError as error:
            causes = [each for each in error.errors() if each["loc"] and each["type"] != "too_short"]
            return {each["loc"] for each in causes} or self.unsaved
        return self.unsaved

    def _step(self, source: list[bytes], target: list[bytes]) -> None:
        editor = self._current(saved=True)
        if source and (present := editor.stored) is not None:
            editor.write(source[-1])
            source.pop()
            target.append(present)
            self._load()

    def _current(self, *, saved: bool = False) -> CampaignEditor:
        if self.refresh():
            cause = tr("another program has changed it, so this edit was not made")
            raise InputError(self.path, cause, tr("Check the new contents, and try again"))
        if self.editor is None:
            raise ValueError(self.problem or tr("There is no campaign yet. Start one under Describe."))
        if saved:
            self.require_saved()
        return self.editor

    def _save(self, editor: CampaignEditor) -> None:
        edited = Campaign(self.path, checked(self.path, CampaignSettings, editor.data), "")
        known = set(named_files(self.campaign)) if self.campaign else set()
        for path in named_files(edited):
            if path not in known and not is_inside(edited.folder, path):
                raise outside(path)
        try:
            _require_usable(edited)
        except (ValueError, OSError) as error:
            if explain(error) != self.stored_problem:  # an old fault must not hold up other work
                raise
        before = editor.stored
        editor.save()
        if before is not None and editor.stored != before:
            self._earlier, self._later = [*self._earlier, before][-_UNDO_STEPS:], []
        self._load()


def _require_usable(campaign: Campaign) -> None:
    """The checks that a report makes before it reads the first run."""
    sensors_of(campaign)
    gauges_of(campaign)
