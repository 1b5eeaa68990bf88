"""What a column's heading says of its role. A heading that says nothing leaves that to the cells."""

import re
from functools import lru_cache

_PARTS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|[0-9]+|#")


@lru_cache(1 << 16)
def _words(heading: str) -> str:
    """In lower case with underscores: both "PatientNo" and "patient no." are "patient_no"."""
    return "_".join(_PARTS.findall(heading)).casefold()


class Headings:
    """A kind of heading, by a pattern for its words. It is compiled on first use, since most tables need few."""

    def __init__(self, pattern: str) -> None:
        self._pattern = f"(?x){pattern}"

    def __contains__(self, heading: str) -> bool:
        return bool(heading and re.fullmatch(self._pattern, _words(heading)))


NO_NAME = Headings(r"|unnamed(_\d+)+")  # as pandas heads an index that it has read as a column
ID = Headings(r"(.*_)?ids?|id_\D*|[fu]id|geoid|objectid|fips|index|level_0|names?|row(_?names?)?|identifier")
# What objects are called. Above distinct whole numbers these are ids, and above names they are no name themselves.
_THINGS = r"""(gene|probe|otu|taxon|compound|sample|patient|subject|participant|respondent|case|person|student|customer
    |user|item|product|object|obs|observation|record|individual|household|site|plot|station|location|country|state
    |county|city|town|region|district|strain|symbol|accession|entrez)"""
CODE = Headings(rf"{_THINGS}(_?(id|no|nr|num|number))?|.+_(no|nr)|nr|(.*_)?(zip|code)|.*(zip|post|bar)code")
THING = Headings(
    rf"{_THINGS}(s|_?name|_?symbol)?|.*_name|species|taxa|protein|drug|cell|feature|variable|time|dose|wavelength"
)
PERHAPS_ID = Headings(r".*(id|no|nr|num|number|nummer|code|key|idx|index|ref)(_\d+)?|(.*_)?\#|serial|tag")
OF_IDS = (ID, CODE, THING, PERHAPS_ID)
BATCH = Headings(r"batch|block|replicate|species")
QUANTITY = Headings(
    r"""(.*_)?(age|height|weight|mass|length|width|depth|area|volume|size|count|total|score|price|cost|income|salary
    |gdp|sales|revenue|population|pop|elevation|altitude|distance|speed|temp|temperature|pressure|rate|value|amount
    |duration|calories|easting|northing|mm|cm|km|mg|kg|ml|usd|eur)s?(_.*)?|n_.*|[a-z]"""
)

CLUSTER = Headings(r"(.*_)?h?clust(er)?(_(id|label|no|number|assignment|membership))?(_k)?(_\d+)?|clu_\d+_\d+")
PERHAPS_CLUSTER = Headings(r"(clusters|groups?|class|classes|membership)(_(id|label))?")
LABEL = Headings(r"labels?|segment|.*(clust|cutree|kmeans).*|(ward|hac|hc)(_.*)?|k_\d+")
OF_CLUSTERS = (CLUSTER, PERHAPS_CLUSTER, LABEL)
WEIGHT = Headings(r"weights?|w|value|freq|adjacent")

EDGE_END = Headings(r"from|to|source|target|focal|neighbou?r|origin|destination|[ijuv]|(node|id|var|bin)_?[12ab](_id)?")
PAIR_VALUE = Headings(r"value|counts?|weight|score|contacts?|freq|dist(ance)?|(dis)?similarity")

STEP = Headings(r"step|stage|new.*|parent.*|node(_id)?|merge")
_CHILD = r"(merge|child|children|cluster|clust|node|idx|index|id|c)_?"
MERGE_ROLES = {
    "left": Headings(rf"(.*_)?left(_.*)?|{_CHILD}[1a]"),
    "right": Headings(rf"(.*_)?right(_.*)?|{_CHILD}[2b]"),
    "height": Headings(r".*height.*|.*distances?|dist|linkage|altitudes?|cost|h"),
    "size": Headings(r".*sizes?|.*counts?|n|members|n_.*|num.*"),
}


def merge_columns(names: list[str]) -> dict[str, int]:
    """The column of each of `MERGE_ROLES` that a heading names."""
    if [re.sub(r"child(ren)?_?", "", name.casefold()) for name in names[:2]] == ["0", "1"] != names[:2]:
        names = ["left", "right", *names[2:]]
    roles: dict[str, int] = {}
    for role, kind in MERGE_ROLES.items():
        if found := [at for at, name in enumerate(names) if name in kind and at not in roles.values()]:
            roles[role] = found[0]
    return roles
