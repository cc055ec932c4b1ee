"""The parts that take a visitor's files, show how they were read, and keep them in the browser."""
