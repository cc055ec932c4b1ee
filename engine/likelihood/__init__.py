"""Splines for 0/1 and count responses, by penalised likelihood (Wahba 1990, section 9.2)."""
