"""Putting what an export says on the parameter sheets, around what is there already."""
