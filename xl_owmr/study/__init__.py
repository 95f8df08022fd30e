"""The thesis's section 6: random instances, the experiment on them, and its statistics."""
