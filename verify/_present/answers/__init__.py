"""One builder for each kind of result, which words it as an `Answer`. `choosing.py` lists them."""
