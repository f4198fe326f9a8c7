"""Small pieces that every layer uses. Nothing here is public."""
