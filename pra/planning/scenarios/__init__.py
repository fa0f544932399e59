"""What-ifs on a case, and sweeps over many of them."""
