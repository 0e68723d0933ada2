"""Tables of numbers as text, as programs export them and spreadsheets save them."""
