"""The result that every model returns, what is derived from it, and its stores on disk."""
