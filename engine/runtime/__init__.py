"""What the engine asks of Python itself: processes, and the paths of modules that moved."""
