"""How results look in a terminal, a spreadsheet or JSON."""
