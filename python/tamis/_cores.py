"""The one table of pydantic-core's versions, and of what each answers otherwise than the newest.

Such an answer is a quirk. src/quirks.rs says what each of them is. To follow a new release, add a row at the top, and
give the row below it the quirks that the release dropped.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType


class Core:
    """A version of pydantic-core that tamis can answer as, and the release of pydantic that pins it."""

    def __init__(self, version: str, pydantic: str, quirks: frozenset[str]) -> None:
        self.version = version
        self.pydantic = pydantic
        self.series = pydantic.rpartition('.')[0]
        self.quirks = quirks

    def select(self) -> 'ModuleType':
        """Makes the validators and serializers built from now on answer as this core. Returns its `core_schema`."""
        from . import _core, core_schema

        _core._set_quirks(list(self.quirks))
        if not self.quirks:
            return core_schema
        from .core_schema._older import module_with

        return module_with(self.quirks)


# Newest first: the core, its pydantic, and its quirks as changes to the row above. A name with `-` is taken away.
_TABLE = (
    ('2.50.5', '2.14.4', ''),
    ('2.50.4', '2.14.3', 'ComplexIgnoresStrictOfCall'),
    ('2.50.2', '2.14.2', 'DepthIsReportedAsLoop ExtraKeysMayBeAnyType'),
    (
        '2.50.1',
        '2.14.1',
        """
        -ExtraKeysMayBeAnyType DictLengthIsCheckedLast ExtrasSeeNoFields InvalidExtraKeyHidesValue
        InvalidUtf8ColumnIsLater JsonExtrasComeFirst UseDefaultNeedsDefault
        """,
    ),
    ('2.50.0', '2.14.0', ''),
    (
        '2.46.5',
        '2.13.5',
        """
        Base64ErrorsGiveNumbers EnumTakesMissing FactoriesRunAfterMissingField FewerInferredTypes FewerSchemaTypes
        MultipleOfMayBeNegative UnusedSerializerDropsFilters UuidErrorsCountFromOne
        """,
    ),
    (
        '2.41.5',
        '2.12.5',
        """
        -JsonExtrasComeFirst ComplexTakesFewerTypes ComputedFieldsDumpAsAny DecimalRefusesTuples
        DefaultsSkipExcludeIf ExcludingSkipsFieldCount ExponentsHaveNoPlus FewerSchemaOptions InferredKeysAreKept
        JsonTextInfersExtras OmitEndsSmartUnion RootIsNeverReused ShortTuplesDumpSilently StringsSkipCustomInit
        TaggedDumpTriesAllMembers UuidErrorsListCharacters UuidsAreMarkedSafe
        """,
    ),
)


def _read_table() -> list[Core]:
    cores = []
    quirks: frozenset[str] = frozenset()
    for version, pydantic, changes in _TABLE:
        for name in changes.split():
            quirks = quirks - {name[1:]} if name[0] == '-' else quirks | {name}
        cores.append(Core(version, pydantic, quirks))
    return cores


CORES = _read_table()
NEWEST_CORE = CORES[0]
# Oldest first.
SUPPORTED_SERIES = tuple(dict.fromkeys(core.series for core in reversed(CORES)))


def release_numbers(version: str) -> tuple[int, ...]:
    """`(2, 50, 5)` for 2.50.5. Whatever follows the numbers, as in a pre-release, is left out."""
    numbers = version[: len(version) - len(version.lstrip('0123456789.'))]
    return tuple(int(number) for number in numbers.split('.') if number)


def core_for(series: str, version: str) -> Core | None:
    """The row that stands for a core under a series of pydantic: its own, the next newer one, or else the newest."""
    rows = [core for core in CORES if core.series == series]
    not_older = [core for core in rows if release_numbers(core.version) >= release_numbers(version)]
    return not_older[-1] if not_older else rows[0] if rows else None
