"""The plots, with the slider and messages above them and the pinned fits below."""
