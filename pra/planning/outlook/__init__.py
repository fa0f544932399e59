"""Roll a case through the planning years ahead. docs/scenarios.md states each rule."""
