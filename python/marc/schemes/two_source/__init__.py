"""What the schemes with two sources, one relay and a time slot for each have in common."""
