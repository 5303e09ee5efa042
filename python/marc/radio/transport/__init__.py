"""Files and datagrams to frames and back."""
