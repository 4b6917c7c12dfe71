"""What the notebooks use to show their results, and the build of the book."""
