"""Bytes to samples: recordings on disk and instruments on a serial port."""
