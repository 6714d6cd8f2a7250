"""Every file format, in and out. Begin with `load.py` and `export.py`."""
