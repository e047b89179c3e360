"""Three ways to a hooked parser: stand-alone, wrapped and stand-in."""
