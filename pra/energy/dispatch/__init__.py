"""Clear energy and reserves together, and price them."""
