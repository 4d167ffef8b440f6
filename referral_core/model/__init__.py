"""The model: event times, referral, who is on file and the covariates. Start with `model.py`."""
