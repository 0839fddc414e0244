"""Other solvers, each behind the same call: a request in, an Answer out."""
