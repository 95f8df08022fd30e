"""Three ways to find a policy, and one `solve` in front of them."""
