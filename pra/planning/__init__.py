"""What a planner asks: many what-ifs, the best offer, and the best way to take part."""
