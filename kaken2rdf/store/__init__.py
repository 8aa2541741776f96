"""Opens dumps and stores for the commands that use a finished graph."""
