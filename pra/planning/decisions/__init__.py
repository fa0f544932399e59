"""What a participant should offer, and how an LSE should take part."""
