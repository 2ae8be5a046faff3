"""A company on a real Odoo, and a gateway that records or replays the exchanges with it."""
