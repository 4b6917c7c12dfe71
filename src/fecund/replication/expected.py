"""Set a run beside what its notebook says must come out."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from fecund.replication.verdicts import Claim, Entry, Value

AGREES = ("reproduced", "consistent")


class DiffersFromPublished(AssertionError):
    """A run disagrees with print, or with a published finding, where it should not."""


def _named(entry: Entry) -> str:
    return f"{entry.exhibit}, {entry.item}: printed {entry.printed}, and this run gives"


def _of_exhibit(
    exhibit: str, entries: Mapping[str, Entry], must: int | Collection[str], known: Collection[str]
) -> Iterator[str]:
    named = [] if isinstance(must, int) else must
    yield from (f"{exhibit}, {x}: not recomputed" for x in [*named, *known] if x not in entries)
    for item, entry in entries.items():
        ours = f"{_named(entry)} {entry.recomputed:.6g}"
        if item not in known:
            if entry.verdict == "differs" or (item in named and entry.verdict not in AGREES):
                yield f"{ours} ({entry.verdict})"
        elif entry.verdict != "differs":
            yield f"{ours}, though it is known to differ"
        elif isinstance(known, Mapping) and not Value(entry.recomputed).gives(known[item]):
            yield f"{ours}, where the book found {known[item]}"
    agreeing = sum(entry.verdict in AGREES for entry in entries.values())
    if isinstance(must, int) and agreeing != must:
        yield f"{exhibit}: {agreeing} numbers agree with print, and {must} should"


def departures(
    entries: Sequence[Entry],
    claims: Mapping[str, Claim],
    reproduce: Mapping[str, int | Collection[str]],
    differ: Mapping[str, Collection[str]],
    findings: Mapping[str, str],
) -> list[str]:
    """A line for each number or finding that is not as stated. Nothing may go unstated."""
    found: list[str] = []
    for exhibit in dict.fromkeys([*(entry.exhibit for entry in entries), *reproduce, *differ]):
        own = {entry.item: entry for entry in entries if entry.exhibit == exhibit}
        found += _of_exhibit(exhibit, own, reproduce.get(exhibit, 0), differ.get(exhibit, ()))
    found += [f"The claim {name!r} was not tested" for name in findings if name not in claims]
    for name, claim in claims.items():
        if claim.finding != (published := findings.get(name, "none")):
            found.append(f"“{claim.claim}”: {claim.finding}, where the book found: {published}")
    return found
