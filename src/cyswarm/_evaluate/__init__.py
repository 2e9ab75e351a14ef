"""Calling the user's code: the objective, the constraints, and who evaluates them."""
