"""Chapter 5: purchases and the schedule, planned together."""
