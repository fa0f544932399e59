"""Draw sample years, and find the load that is lost in them."""
