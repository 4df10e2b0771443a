"""The tools: each answers one question with a frozen result, and none prints."""
