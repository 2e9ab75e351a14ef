"""This checkout beside an earlier release: the same bits, and the same speed."""
