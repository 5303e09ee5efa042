"""What a testbed wants to know: each cycle's errors and links, in a log and on a live display."""
