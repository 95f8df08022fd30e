"""The manual's example of a morning: an invented chain of grocers, made for a given day."""
