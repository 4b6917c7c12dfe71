"""`make data`: from the public files to every stored table that rests on them."""
