"""Files, processes, tools, templates and the work folder: all that touches the machine."""
