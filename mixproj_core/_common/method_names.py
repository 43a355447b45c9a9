"""The names that `method` takes. They stand apart so that `--help` need not import NumPy."""

METHODS = ("haar", "fourier", "haar-fourier", "fpca", "haar-fourier-fpca", "adaptive")
