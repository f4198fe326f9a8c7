"""Bytes, text, tables and TOML, as people save them. Nothing here is public."""
