"""Operating points and seasons as objects and tables, and saving them."""
