"""What the page shows, as JSON. Figures are rounded and worded here, so that they match the commands."""
