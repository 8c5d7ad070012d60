"""How each kind of transform is split into operations that fit the cache."""
