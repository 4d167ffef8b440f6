"""Each person's times since onset, from dates, durations or ages."""
