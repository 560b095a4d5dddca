"""Gray-labelled PSK and QAM, with an exact demapper. It knows no code."""

from ddopt.modulation.constellations import Constellation, constellation

__all__ = ["Constellation", "constellation"]
