"""When people are referred, and the joint chances of referral and the event."""
