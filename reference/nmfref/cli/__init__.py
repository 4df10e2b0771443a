"""The command line: options, progress, JSON and plots. It does no mathematics."""
