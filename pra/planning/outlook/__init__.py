"""Roll a case through the planning years ahead. docs/outlook.md states each rule."""
