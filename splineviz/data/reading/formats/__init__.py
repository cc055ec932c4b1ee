"""Each file format's reader, which gives the cells below the header."""
