"""`app`: an office's folder in a browser, with `update` and `serve` behind one page."""
