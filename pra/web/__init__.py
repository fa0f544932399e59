"""The what-if page: a thin door to the API, served on this computer alone."""
