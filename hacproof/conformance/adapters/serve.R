# Serve R functions to `hacproof check` over its JSON-lines protocol. Needs jsonlite.
#
#   serve(list(kinds = "points"), cluster = function(data) hclust(dist(data), "ward.D2"))
#
# `cluster` gets `data`, and `edges` (0-based) or `weights` where the input has them, and returns an hclust object.
# `cut` gets `tree`, a SciPy linkage matrix, and one of `count`, `counts` and `height`, and returns labels.
serve <- function(declaration, ...) {
  functions <- list(...)
  code <- vapply(functions, function(f) paste(deparse(f, width.cutoff = 120), collapse = "\n"), "")
  hello <- c(declaration, list(format_version = 1, ops = names(functions), language = "r",
                               source = paste(names(functions), "<-", code, collapse = "\n")))
  answer <- function(request) {
    given <- Filter(Negate(is.null), request[intersect(
      names(request), c("tree", "data", "edges", "weights", "count", "counts", "height"))])
    if (!is.null(given$edges)) given$edges <- matrix(as.integer(unlist(given$edges)), ncol = 2)
    result <- do.call(functions[[request$op]], given)
    if (!is.list(result)) return(list(labels = result))
    # As text, because jsonlite writes numbers to 15 digits at most.
    list(merges = result$merge, heights = if (!is.null(result$height)) I(sprintf("%.17g", result$height)))
  }
  input <- file("stdin", "r")
  while (length(line <- readLines(input, n = 1))) {
    request <- jsonlite::parse_json(line, simplifyVector = TRUE)
    sink(stderr())  # whatever the functions print must stay out of the protocol
    reply <- if (request$op == "hello") hello else
      tryCatch(answer(request), error = function(error) list(error = conditionMessage(error)))
    sink()
    cat(jsonlite::toJSON(c(list(id = request$id), reply), auto_unbox = TRUE, null = "null"), "\n", sep = "")
    flush(stdout())
  }
}
