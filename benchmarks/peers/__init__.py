"""What an operations researcher would write for a general solver. Each runs in a process of its own."""
