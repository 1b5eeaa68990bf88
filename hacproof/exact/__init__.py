"""The exact reference: the trusted base that everything else is held to."""
