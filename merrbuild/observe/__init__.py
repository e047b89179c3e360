"""Running fragments on the instrumented program, and judging what it recorded."""
