"""The release, where every floor can read it."""

VERSION = "0.2.0"
