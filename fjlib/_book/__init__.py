"""The machinery that turns the chapters into a website, a PDF and student notebooks."""

# Set to 1 while the book is built: explorers then draw all of their frames beforehand.
STATIC_VARIABLE = "FJLIB_STATIC"
