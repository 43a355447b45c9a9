"""Projection laws: rules that draw directions from the pooled curves, blind to the labels.

Pass a law to `projection_test`, or subclass `Law` to write your own. "The paper" here is Najman and
Svarc, *Mixed Gaussian Projections for Two-Sample Testing of Functional Data*.

A Gaussian law is *non-degenerate* if it varies in every direction. The paper's separation theorem
needs that, to show that any difference between two distributions can be detected. The test keeps
its level under any law.
"""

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
