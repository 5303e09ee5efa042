"""The interface of a coding system, and a folder for each that is shipped."""
