"""How the structure moves: spectrograms, transfer between channels, modes and displacement."""

from processing.dynamics.integration import DisplacementIntegrator, displacement
from processing.dynamics.modes import ModalAnalysis, Mode, ModeFinder
from processing.dynamics.spectrogram import Spectrogram, SpectrogramAccumulator
from processing.dynamics.transfer import Transfer, TransferAccumulator, TransferPeak

__all__ = [
    "DisplacementIntegrator",
    "ModalAnalysis",
    "Mode",
    "ModeFinder",
    "Spectrogram",
    "SpectrogramAccumulator",
    "Transfer",
    "TransferAccumulator",
    "TransferPeak",
    "displacement",
]
