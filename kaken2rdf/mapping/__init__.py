"""One record in, statements out. Each source has a module, registered in `sources`."""
