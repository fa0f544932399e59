"""What a regulator asks: whether an outcome follows the rules, who has market power, and what changed."""
