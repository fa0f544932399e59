"""The search for a participant's best offer."""
