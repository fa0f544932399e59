"""Make a case from a posted year: read the zonal table, fit what it leaves open, and assume the other offers."""
