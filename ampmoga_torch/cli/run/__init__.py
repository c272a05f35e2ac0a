"""Starting, resuming and watching a search, and keeping its folder."""
