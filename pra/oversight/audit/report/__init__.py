"""Hold every figure and verdict that pra wrote, on any sheet of a report, against what the case gives."""
