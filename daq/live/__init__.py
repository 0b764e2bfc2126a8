"""Record from a serial port into a file that survives a crash, and that `daq.open_recording` opens."""

from daq.live.conversion import Conversion
from daq.live.ports import PortInfo, list_ports
from daq.live.recorder import Recorder
from daq.live.saved import raw_bytes

__all__ = ["Conversion", "PortInfo", "Recorder", "list_ports", "raw_bytes"]
