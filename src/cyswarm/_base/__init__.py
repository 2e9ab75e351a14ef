"""What every layer uses: types, checks of arguments, seeds and tables."""
