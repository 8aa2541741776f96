"""`fetch`: saves the services' replies, unchanged, in a folder that `convert` reads."""
