"""A problem's linkage and heights in words, for a reader who has seen neither the data nor this program."""

from collections.abc import Sequence

from hacproof.linkages import linkage_of, space_of
from hacproof.linkages.wording import recipe_in_words
from hacproof.model.heights import ROOT_OF
from hacproof.model.phrases import counted
from hacproof.model.problem import Problem
from hacproof.model.vocabulary import Convention
from hacproof.reporting.notation import HEIGHT_SYMBOLS, STEP_T
from hacproof.reporting.text import Text, joined

# Each completes "the linkage of two clusters is". A method that is not listed goes by its title alone.
_MEANINGS = {
    "ward": "what their merge adds to the inertia within clusters",
    "single": "the least {value} between an object of one and an object of the other",
    "complete": "the greatest {value} between an object of one and an object of the other",
    "average": "the {mean} {value} between the objects of one and those of the other",
    "weighted": "a mean {value} between their objects, in which the two parts of each earlier merge count alike",
    "centroid": "the squared distance between their {mean}s",
    "median": "the squared distance between their centres, each midway between the centres of its two parts",
    "flexible": (
        "the {value} for two objects; for the union of A and B with C, it is (1 \N{MINUS SIGN} β)/2 times the sum of "
        "the linkages of A and of B with C, plus β times that of A with B"
    ),
}
_OVER_LINKS = (
    "the {value} for two neighbouring objects; after a merge it follows the usual update of {title} if both parts "
    "touched the third cluster, and is otherwise that of the one part that did"
)


def values_title(problem: Problem) -> str:
    """What is given for each pair of objects, in the plural."""
    if problem.kind == "points":
        return problem.recipe.distance.title
    if problem.kind == "dissimilarity":
        return "squared dissimilarities" if problem.recipe.squared else "dissimilarities"
    return "similarities"


def subject(problem: Problem) -> str:
    """Such as "49 objects by Ward's linkage on Euclidean distances, under an order constraint"."""
    objects = counted(problem.n, "object" if problem.weights is None else "weighted object")
    words = f"{objects} by {recipe_in_words(problem.recipe, problem.kind)}"
    under = {"none": "", "order": ", under an order constraint", "graph": ", under a contiguity constraint"}
    return words + under[problem.constraint.kind]


def linkage_meaning(problem: Problem) -> str:
    """Completes "the linkage of two clusters is"."""
    linkage, over = linkage_of(problem), problem.recipe.over
    meaning = _MEANINGS.get(linkage.name, "given by the formula of {title}")
    if over == "links" and not linkage.selects:
        meaning = _OVER_LINKS
    elif over != "pairs":
        meaning += ", counting only pairs of neighbours"
    if linkage.on_squares and not linkage.has_inertia and not space_of(problem).has_centres:
        meaning += f", as the Lance\N{EN DASH}Williams formula gives it from the {values_title(problem)}"
    return meaning.format(
        value="distance" if problem.kind == "points" else "dissimilarity",
        mean="mean" if problem.weights is None else "weighted mean",
        title=linkage.title,
    )


def inertia_meaning(problem: Problem) -> str:
    """A sentence. Data with no coordinates has no means, so there the inertia is defined by pairs."""
    weighted = problem.weights is not None
    if space_of(problem).has_centres:
        total, mean = ("weighted sum", "weighted mean") if weighted else ("sum", "mean")
        return f"A cluster's inertia is the {total} of squared distances from its objects to their {mean}."
    values = "squared dissimilarities"
    if problem.kind == "points":
        values = "distances" if problem.recipe.squared else "squared distances"
    if weighted:
        return (
            f"A cluster's inertia is the sum of the {values} of its pairs of objects, each times the two weights, "
            "divided by its total weight."
        )
    return f"A cluster's inertia is the sum of the {values} of its pairs of objects, divided by its size."


def height_definitions(problem: Problem, heights: Sequence[Convention]) -> Text:
    """Sentences that define each height at step t, and whatever they rest on."""
    per = "size" if problem.weights is None else "total weight"
    meanings: dict[Convention, Text] = {
        "linkage": ("the linkage of the two clusters joined at ", STEP_T, f": {linkage_meaning(problem)}"),
        "ess": ("the error sum of squares: the total inertia within clusters after ", STEP_T),
        "inertia": ("the inertia of the cluster made at ", STEP_T),
        "mean_inertia": ("the inertia of the cluster made at ", STEP_T, f", divided by its {per}"),
        "ward_distance": "the Ward distance",
        "distance": "the linkage on the scale of a distance",
    }
    if any(height in ROOT_OF for height in heights):
        heights = list(dict.fromkeys(["linkage", *heights]))
    sentences: list[Text] = [(HEIGHT_SYMBOLS[height], " is ", meanings[height], ".") for height in heights]
    if linkage_of(problem).has_inertia:
        sentences.append(inertia_meaning(problem))
    return joined(sentences, " ")
