"""Chapter 3: schedules whose operations consume and produce material."""
