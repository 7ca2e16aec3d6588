"""The local web app: forms into the public functions, and their results into a page."""
