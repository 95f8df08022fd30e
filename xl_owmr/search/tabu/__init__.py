"""Tabu search: `moves` builds and prices the neighbours, and `walk` remembers and chooses."""
