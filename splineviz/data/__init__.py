"""Tables: reading them, the examples, and picking the rows a model can use."""
