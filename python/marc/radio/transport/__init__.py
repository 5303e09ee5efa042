"""Files, datagrams and IP packets to frames and back."""
