"""How good the default method's answers are, beside its peers'."""
