"""The parts that every other part of the page is made from."""
