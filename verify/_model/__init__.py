"""Problems, results and exact numbers: plain data, with no solver behind it."""
