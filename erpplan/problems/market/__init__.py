"""Buying on offers: the line, order, limit and rebate rules that several problems share."""
