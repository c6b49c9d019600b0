"""Looking after a store: status, backups, verification and pruning."""
