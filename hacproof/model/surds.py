from hacproof.model.roots import exact_root as square_root  # noqa: F401
