"""What a relay makes of what it received, and what it reports about its own errors."""
