"""Net CONE, Reliability-Based Demand Curves from MRI curves, and the opt-out adder."""
