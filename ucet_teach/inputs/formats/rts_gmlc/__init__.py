"""Read the `RTS_Data` folder of RTS-GMLC as it is published. See docs/rts-gmlc.md."""

from .system import data_folder, read_rts_gmlc

__all__ = ["data_folder", "read_rts_gmlc"]
