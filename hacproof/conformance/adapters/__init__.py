"""The built-in targets. Each only calls a library that is already installed.

A failure's reproduction quotes a Python adapter's functions. So each makes its own imports, and uses no outer
name but np and private functions of its own module.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class BuiltIn:
    about: str
    language: Literal["Python", "R", "JavaScript", "Octave", "Java", "C++"]
    source: str  # Python: "module:name" of a Target. R: a name in r_libraries.R. Else a file here.
    libraries: tuple[str, ...] = ()  # where Debian puts its jar files, or the linker's flags


def _python(about: str, target: str) -> BuiltIn:
    return BuiltIn(about, "Python", f"{__name__}.{target}")


BUILT_INS = {
    "scipy": _python("scipy.cluster.hierarchy.linkage", "scientific:scipy_linkage"),
    "scipy-cut-tree": _python("scipy.cluster.hierarchy.cut_tree", "scientific:scipy_cut_tree"),
    "scipy-fcluster": _python("scipy.cluster.hierarchy.fcluster", "scientific:scipy_fcluster"),
    "fastcluster": _python("fastcluster.linkage", "scientific:fastcluster_linkage"),
    "fastcluster-vector": _python("fastcluster.linkage_vector", "scientific:fastcluster_vector"),
    "sklearn": _python("sklearn.cluster.AgglomerativeClustering, with its cuts", "scientific:scikit_learn"),
    "higra": _python("higra's binary partition trees", "spatial:higra"),
    "pygeoda": _python("pygeoda.schc", "spatial:pygeoda"),
    "nipy": _python("nipy.algorithms.clustering.hierarchical_clustering.ward", "spatial:nipy"),
    "biopython-upgma": _python("Bio.Phylo's DistanceTreeConstructor.upgma", "biology:biopython_upgma"),
    "biopython-cluster": _python("Bio.Cluster.treecluster, with its cut", "biology:biopython_cluster"),
    "scikit-bio": _python("skbio.tree.upgma", "biology:scikit_bio"),
    "biotite": _python("biotite.sequence.phylo.upgma", "biology:biotite"),
    "dendropy": _python("dendropy.PhylogeneticDistanceMatrix.upgma_tree", "biology:dendropy"),
    "cogent3": _python("cogent3.cluster.UPGMA.upgma", "biology:cogent3"),
    "racplusplus": _python("racplusplus.rac", "mining:racplusplus"),
    "ruptures": _python("ruptures.BottomUp, with the l2 cost", "spatial:ruptures"),
    "constrained-linkage": _python("constrained_linkage, with no constraints", "mining:constrained_linkage"),
    "pyclustering": _python("pyclustering.cluster.agglomerative", "mining:pyclustering"),
    "python-cluster": _python("cluster.HierarchicalClustering", "mining:python_cluster"),
    "nltk": _python("nltk.cluster.GAAClusterer", "mining:nltk"),
    "hdbscan": _python("hdbscan.HDBSCAN's single-linkage tree", "mining:hdbscan"),
    "genieclust": _python("genieclust.Genie, as single linkage", "mining:genieclust"),
    "hacproof": _python("hacproof's float path, with its cuts", "own:hacproof_float"),
    "hacproof-compiled": _python("hacproof with its compiled paths forced on", "own:hacproof_compiled"),
    "r-hclust": BuiltIn("stats::hclust, and cutree", "R", "hclust"),
    "r-hclust-d": BuiltIn('stats::hclust with "ward.D", on squared distances', "R", "hclust-d"),
    "r-agnes": BuiltIn("cluster::agnes", "R", "agnes"),
    "r-fastcluster": BuiltIn("fastcluster::hclust", "R", "fastcluster"),
    "r-flashclust": BuiltIn("flashClust::flashClust", "R", "flashclust"),
    "r-amap": BuiltIn("amap::hcluster", "R", "amap"),
    "r-mclust": BuiltIn("mclust::hc with equal spherical variances, and hclass", "R", "mclust"),
    "r-genieclust": BuiltIn("genieclust::gclust, as single linkage", "R", "genieclust"),
    "r-dendextend": BuiltIn("dendextend::cutree, on dendrograms", "R", "dendextend"),
    "r-adjclust": BuiltIn("adjclust::adjClust", "R", "adjclust"),
    "r-rioja": BuiltIn("rioja::chclust", "R", "rioja"),
    "r-adespatial": BuiltIn("adespatial::constr.hclust", "R", "adespatial"),
    "r-clustgeo": BuiltIn("ClustGeo::hclustgeo", "R", "clustgeo"),
    "ml-hclust": BuiltIn("agnes, of ml-hclust, with its cuts", "JavaScript", "ml_hclust.cjs"),
    "science.js": BuiltIn("science.stats.hcluster, of the package science", "JavaScript", "science.cjs"),
    "cytoscape": BuiltIn("hierarchicalClustering, by a threshold", "JavaScript", "cytoscape.cjs"),
    "clusterfck": BuiltIn("hcluster, of tayden-clusterfck", "JavaScript", "clusterfck.cjs"),
    "greenelab-hclust": BuiltIn("clusterData, of @greenelab/hclust", "JavaScript", "greenelab_hclust.cjs"),
    "hierarchical-clustering": BuiltIn("the package of that name", "JavaScript", "hierarchical_clustering.cjs"),
    "octave": BuiltIn("linkage, of the statistics package", "Octave", "octave.m"),
    "weka": BuiltIn("weka.clusterers.HierarchicalClusterer", "Java", "Weka.java", ("/usr/share/java/weka.jar",)),
    "elki": BuiltIn("AGNES, of ELKI 0.7", "Java", "Elki.java", ("/usr/share/java/elki.jar",)),
    "alglib": BuiltIn("alglib::clusterizerrunahc", "C++", "alglib.cpp", ("-lalglib",)),
}
ALIASES = {"scikit-learn": "sklearn", "hclust": "r-hclust", "biopython": "biopython-upgma", "science": "science.js"}
