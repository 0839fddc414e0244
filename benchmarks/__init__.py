"""Measures Concave beside its peers; benchmarks/run is the way in."""
