"""Reading and checking settings, and the names under which plug-ins are known."""
