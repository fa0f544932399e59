"""The version of the package, and of the file format that it reads and writes."""

__version__ = "0.3.0"
FORMAT_VERSION = 3
