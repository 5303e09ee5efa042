"""`marc doctor`: the installation, and one radio."""
