"""TEI documents whose text stands inline, with or without its words marked."""
