"""How a target is declared, started and spoken to."""
