"""Chapter 2: the order on each machine that gives the least weighted tardiness."""
