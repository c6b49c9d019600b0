"""The lexicon workshop: `.lex` files, descriptions of inflection, and what is learnt with them."""
