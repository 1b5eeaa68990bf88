"""The built-in targets. Each only calls a library that is already installed."""

from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class BuiltIn:
    about: str
    language: str
    factory: str | None = None  # "module:function" that returns a Target
    command: tuple[str, ...] = ()


def _python(about: str, factory: str) -> BuiltIn:
    return BuiltIn(about, "Python", factory=f"{__name__}.python_libraries:{factory}")


def _r(about: str, name: str) -> BuiltIn:
    return BuiltIn(about, "R", command=("Rscript", str(FOLDER / "r_libraries.R"), name))


BUILT_INS = {
    "scipy": _python("scipy.cluster.hierarchy.linkage", "scipy_linkage"),
    "scipy-cut-tree": _python("scipy.cluster.hierarchy.cut_tree", "scipy_cut_tree"),
    "scipy-fcluster": _python("scipy.cluster.hierarchy.fcluster", "scipy_fcluster"),
    "fastcluster": _python("fastcluster.linkage", "fastcluster_linkage"),
    "fastcluster-vector": _python("fastcluster.linkage_vector", "fastcluster_vector"),
    "sklearn": _python("sklearn.cluster.AgglomerativeClustering, with its cuts", "scikit_learn"),
    "higra": _python("higra.binary_partition_tree_ward_linkage", "higra_ward"),
    "hacproof": _python("hacproof's float path, with its cuts", "hacproof_float"),
    "hacproof-compiled": _python("hacproof with its compiled paths forced on", "hacproof_compiled"),
    "r-hclust": _r('stats::hclust with "ward.D2", and cutree', "hclust"),
    "r-hclust-d": _r('stats::hclust with "ward.D", on squared distances', "hclust-d"),
    "r-agnes": _r("cluster::agnes", "agnes"),
    "r-fastcluster": _r("fastcluster::hclust", "fastcluster"),
    "r-flashclust": _r("flashClust::flashClust, on squared distances", "flashclust"),
    "r-amap": _r("amap::hcluster", "amap"),
    "r-adjclust": _r("adjclust::adjClust", "adjclust"),
    "ml-hclust": BuiltIn("agnes, of the npm package", "JavaScript", command=("node", str(FOLDER / "ml_hclust.cjs"))),
    "octave": BuiltIn(
        "linkage, of Octave's statistics package",
        "Octave",
        command=("octave-cli", "--quiet", "--no-history", str(FOLDER / "octave_linkage.m")),
    ),
}
ALIASES = {"scikit-learn": "sklearn", "hclust": "r-hclust"}
