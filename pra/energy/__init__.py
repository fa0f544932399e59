"""Energy and reserve prices under scarcity, and the rents that they pay a new plant."""
