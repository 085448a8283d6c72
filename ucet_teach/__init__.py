"""Unit commitment with carbon emission trading, solved by the center-point algorithm."""
