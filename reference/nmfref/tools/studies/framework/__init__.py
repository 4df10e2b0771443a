"""What runs any study: its `definition`, checked `settings`, `runs`, `folder` and `result`."""
