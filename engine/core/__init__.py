"""What all models share: the interface, the ridge form, criteria, search and inference."""
