"""The buyer's desk: pages and a JSON API over a nightly job's order book. It holds no rule of buying."""
