"""What hourly prices pay a reference plant."""
