"""The checks that notice what kind of noise a model has, and the one note that names the likeliest cause."""
