"""`merrbuild init`: from a bare project to a configuration that is known to work."""
