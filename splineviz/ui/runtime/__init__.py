"""The server, its threads and its memory."""
