"""`load`: a dump into an embedded store or a remote one."""
