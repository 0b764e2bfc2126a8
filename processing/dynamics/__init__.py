"""How the structure moves: spectrograms, transfer between channels, modes and displacement."""

from processing.dynamics.transfer import Transfer, TransferAccumulator

__all__ = ["Transfer", "TransferAccumulator"]
