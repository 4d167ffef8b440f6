"""Families, the referral mixture and the likelihood's terms."""
