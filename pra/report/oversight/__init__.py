"""The words of an audit, a screen and a comparison."""
