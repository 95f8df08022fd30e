"""Parameter sheets as people save them, read into a problem or a list of faults."""
