"""Who may come in, by any port."""
