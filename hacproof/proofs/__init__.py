"""The paper's claims, proved or refuted by machine, and the atlas of smallest counter-examples."""
