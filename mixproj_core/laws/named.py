"""The laws that can be asked for by name."""

from .base import Law
from .fpca import PooledFPCA
from .gaussian import Fourier, Haar
from .mixture import Mixture, haar_fourier

NAMED_LAWS = {
    "haar": Mixture([Haar()]),
    "fourier": Mixture([Fourier()]),
    "haar-fourier": haar_fourier(),
    "fpca": Mixture([PooledFPCA()]),
    "haar-fourier-fpca": Mixture([Haar(), Fourier(), PooledFPCA()]),
}


def as_mixture(law: str | Law) -> Mixture:
    """Return the mixture for a test: look a name up, and treat a single law as a mixture of one."""
    if isinstance(law, Mixture):
        return law._frozen()
    if isinstance(law, Law):
        return Mixture([law])
    if isinstance(law, str) and law in NAMED_LAWS:
        return NAMED_LAWS[law]._frozen()
    raise ValueError(f"law must be one of {', '.join(NAMED_LAWS)} or a Law object, not {law!r}")
