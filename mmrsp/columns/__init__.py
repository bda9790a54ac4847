"""A problem's columns, checked and joined, wherever they come from."""
