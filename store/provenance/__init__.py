"""What the runs did: counters, history, diffs, why, and evaluation."""
