"""MTS RPC-III time histories, as test rigs and nCode write them.

The header is records of a 32-byte key and a 96-byte value. The samples follow in groups: PTS_PER_GROUP of
channel 1, as many of channel 2, and so on.
"""

from daq.formats.rpc3.reader import matches, open_file
from daq.formats.rpc3.writer import write_rpc3

__all__ = ["matches", "open_file", "write_rpc3"]
