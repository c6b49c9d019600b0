"""Projects of Spejd 1.3: a config.ini, its dictionaries, and the files that Spejd writes."""
