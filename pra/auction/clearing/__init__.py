"""Clear the auction: the model, its ties and its prices. docs/rules.md states each rule."""
