"""Readers of the tables and model files that single commands take."""
