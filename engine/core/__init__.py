"""What all models share: the interface, errors and notes, argument checks, and choosing λ."""
