__version__ = "0.5.0"

# Raised whenever a release changes what a case gives. Runs of different numerics are never subtracted.
NUMERICS = 5
