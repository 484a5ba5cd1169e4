"""The benchmark of other people's programs; docs/benchmarks.md has the method."""
