"""From a footprint's name to its package: the order of the rules, and their conflicts."""

from functools import lru_cache

from pmf_core.catalog.footprints.cases import crystal, electrolytic, led, tantalum
from pmf_core.catalog.footprints.chips import chip
from pmf_core.catalog.footprints.codes import coded_package
from pmf_core.catalog.footprints.families import family_package
from pmf_core.catalog.footprints.footprint import THROUGH_HOLE, AmbiguousName, Footprint, sized, smd
from pmf_core.catalog.footprints.ipc import ipc_package
from pmf_core.catalog.footprints.mounting import (
    board_feature,
    leaded_package,
    library_feature,
    says,
)
from pmf_core.catalog.footprints.outlines import outline
from pmf_core.catalog.footprints.sizes import has_fine_leads, spelled_body
from pmf_core.catalog.footprints.spelling import Name, spell
from pmf_core.catalog.footprints.tables import entries_named
from pmf_core.errors import InputError

# Stored plans are keyed by this, so raise it with any change to what a name gives.
CATALOG_VERSION = "4"

# Far beyond any library's names. The bound also caps the time that a pattern can take.
MAX_FOOTPRINT_NAME = 300

# The most exact convention comes first; a chip code is the easiest to meet by chance.
_RULES = (
    ipc_package,
    outline,
    crystal,
    family_package,
    tantalum,
    electrolytic,
    led,
    chip,
    coded_package,
)


def recognize_footprint(name: str) -> Footprint | None:
    """The package, mounting and body that a footprint's name settles, or None.

    It never guesses: a part number, a name cut short and a name with two readings are None.

    >>> recognize_footprint("Resistor_SMD:R_0201_0603Metric")
    Footprint(package='0201', mounting='smd', length_mm=0.6, width_mm=0.3)
    >>> recognize_footprint("RC0402FR-0710KL") is None
    True
    """
    if not isinstance(name, str):
        raise InputError(f"A footprint name must be text, not {name!r}. Pass it as a string.")
    return _recognize(name) if len(name) <= MAX_FOOTPRINT_NAME else None


@lru_cache(maxsize=1 << 16)
def _recognize(written: str) -> Footprint | None:
    name = spell(written)
    # Unicode normalisation can make a name many times longer.
    if not name.words or len(name.text) + len(name.library) > MAX_FOOTPRINT_NAME:
        return None
    try:
        return board_feature(name) or _part(name) or library_feature(name)
    except AmbiguousName:
        return None


def _part(name: Name) -> Footprint | None:
    if says(name, "accessory"):
        return None
    named = next(filter(None, (rule(name) for rule in _RULES)), None)
    leaded = leaded_package(name)
    if leaded is None and says(name, "through_hole"):
        leaded = THROUGH_HOLE
    if leaded is None:
        return None if says(name, "holder") else named or _sized_part(name)
    if says(name, "smd"):
        # Gull-wing DIPs keep the family's name. Any other mix of mountings is unsettled.
        bent = leaded.package.startswith("DIP-") and not says(name, "through_hole")
        return smd(f"{leaded.package}-SMD", None) if bent and not says(name, "holder") else None
    return leaded if named is None or named.mounting == "through_hole" else None


def _sized_part(name: Name) -> Footprint | None:
    """A part of no family, which states that it is surface-mount and how large it is."""
    body = spelled_body(name.text)
    kinds = entries_named("mounting", "kind", name.words)
    is_smd = says(name, "smd") or has_fine_leads(name.text)
    if body is None or not (is_smd or any(kind.get("smd") for kind in kinds)):
        return None
    if any(min(body) < kind.get("narrowest", 0) for kind in kinds):
        return None
    return sized(kinds[0]["package"] if kinds else "SMD", body)
