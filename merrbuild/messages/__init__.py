"""All that decides what is said: the words for symbols, and the sentences made of them."""
