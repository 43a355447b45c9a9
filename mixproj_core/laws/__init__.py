"""Projection laws: rules that draw directions from the pooled curves, blind to the labels."""

from .base import Law
from .bases import fourier_basis, haar_basis
from .fpca import PooledFPCA
from .gaussian import BasisLaw, CovarianceLaw, Fourier, Haar, spectrum
from .mixture import Mixture, RandomizedLaw, haar_fourier
from .templates import RandomRegularity, RegularizedFPCA, Spline, WaveletPacket

__all__ = [
    "BasisLaw",
    "CovarianceLaw",
    "Fourier",
    "Haar",
    "Law",
    "Mixture",
    "PooledFPCA",
    "RandomRegularity",
    "RandomizedLaw",
    "RegularizedFPCA",
    "Spline",
    "WaveletPacket",
    "fourier_basis",
    "haar_basis",
    "haar_fourier",
    "spectrum",
]
