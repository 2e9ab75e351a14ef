"""One run: its options, the object that owns it, and the clients that drive it."""
