"""The files that a project keeps: merrbuild.toml, the lock, and the inputs of one job."""
