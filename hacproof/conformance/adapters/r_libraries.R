# The built-in R targets: Rscript r_libraries.R NAME
script <- gsub("~+~", " ", sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)), fixed = TRUE)
source(file.path(dirname(script), "serve.R"))

declare <- function(package, ...) {
  loadNamespace(package)
  modifyList(list(version = as.character(packageVersion(package)), kinds = "dissimilarity"), list(...))
}

switch(commandArgs(trailingOnly = TRUE),
  hclust = serve(
    declare("stats", cuts = c("count", "counts", "height")),
    cluster = function(data) hclust(as.dist(data), "ward.D2"),
    partition = function(data, count = NULL, counts = NULL, height = NULL) {
      labels <- cutree(hclust(as.dist(data), "ward.D2"), k = c(count, counts), h = height)
      unname(if (is.null(counts)) labels else t(labels))
    }),
  "hclust-d" = serve(
    declare("stats", squared = TRUE),
    cluster = function(data) hclust(as.dist(data), "ward.D")),
  agnes = serve(
    declare("cluster"),
    cluster = function(data) as.hclust(cluster::agnes(as.dist(data), method = "ward"))),
  fastcluster = serve(
    declare("fastcluster"),
    cluster = function(data) fastcluster::hclust(as.dist(data), "ward.D2")),
  flashclust = serve(
    declare("flashClust", squared = TRUE),
    cluster = function(data) flashClust::flashClust(as.dist(data), "ward")),
  amap = serve(
    declare("amap", kinds = "points"),
    cluster = function(data) amap::hcluster(data, link = "ward", nbproc = 1)),
  adjclust = serve(
    declare("adjclust", constraints = "order"),
    cluster = function(data) suppressMessages(adjclust::adjClust(data, type = "dissimilarity"))),
  stop("no such target"))
