"""From no spec to full coverage: what is covered, and examples for the rest."""
