"""Files: their container, the checkpoint's schema, and migrations from released formats."""
