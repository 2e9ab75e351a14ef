"""Other optimizers' call surfaces on cyswarm's engine: pyswarms, pyswarm, sko and scipy."""
