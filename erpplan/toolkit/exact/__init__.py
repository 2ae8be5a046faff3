"""The replenishment problem as a mixed-integer program, whole or a neighbourhood at a time."""
