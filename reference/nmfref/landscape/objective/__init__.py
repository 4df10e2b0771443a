"""The objectives, each a subclass of `Point`."""
