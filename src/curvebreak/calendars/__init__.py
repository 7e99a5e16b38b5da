"""What the calendar does to a record: its regressors, and their removal from curves."""
