"""The parts for following and writing lessons."""
