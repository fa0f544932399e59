"""Choose which resources are on line, then dispatch and price them."""
