"""What is true at a point. Nothing here words a verdict, or knows an engine."""
