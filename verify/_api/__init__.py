"""The public functions, which `public.py` lists. They read their arguments and call the layers below."""
