"""One reader for each file format and modelling library."""
