"""Building the instrumented and the finished program: on our own, or by the project's build."""
